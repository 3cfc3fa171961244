#ifndef PDMK_FORWARD_H
#define PDMK_FORWARD_H

#include <stdbool.h>

/** Sends every later call to another build of the library. If it lacks a function, sends none. */
bool forward_calls_to(void* library);

#endif /* PDMK_FORWARD_H */
