/* Exports each function of pdmk.h as a jump through a pointer, which needs no signature. The core's
 * own definitions carry the prefix own_, and the pointers start at them. */
#include "forward.h"

#include <dlfcn.h>
#include <stddef.h>

/* endbr64 marks a target of indirect calls, and does nothing on older processors. */
__asm__(
    ".macro export_jump name\n"
    "  .pushsection .text\n"
    "  .globl \\name\n"
    "  .type \\name, @function\n"
    "\\name:\n"
    "  endbr64\n"
    "  jmp *target_of_\\name(%rip)\n"
    "  .size \\name, . - \\name\n"
    "  .popsection\n"
    ".endm");

#define PDMK_FUNCTION(name)                                                 \
  extern void own_##name(void);                                             \
  __attribute__((used)) static void (*target_of_##name)(void) = own_##name; \
  __asm__("export_jump " #name);
#include "functions.inc"
#undef PDMK_FUNCTION

bool forward_calls_to(void* library) {
#define PDMK_FUNCTION(name) \
  if (dlsym(library, #name) == NULL) return false;
#include "functions.inc"
#undef PDMK_FUNCTION

#define PDMK_FUNCTION(name) target_of_##name = (void (*)(void))dlsym(library, #name);
#include "functions.inc"
#undef PDMK_FUNCTION
  return true;
}
