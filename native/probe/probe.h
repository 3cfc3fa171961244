/* Tells which build of the library may run. Compiled for the oldest x86-64 processors. */
#ifndef PDMK_PROBE_H
#define PDMK_PROBE_H

#include <stdint.h>

#if defined(PDMK_PROBE_INTERNAL)
#define PDMK_PROBE_API
#elif defined(_WIN32)
#define PDMK_PROBE_API __declspec(dllexport)
#else
#define PDMK_PROBE_API __attribute__((visibility("default")))
#endif

/** The highest N, from 1 to 4, for which processor and operating system support x86-64-vN. */
PDMK_PROBE_API int32_t pdmk_probe_x86_64_level(void);

#endif /* PDMK_PROBE_H */
