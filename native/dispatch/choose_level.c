/* As a build of the library loads, hands its calls to the build of the right CPU level.
 *
 * glibc looks into glibc-hwcaps/ only from version 2.33, and never for a library that is opened by
 * its path; musl does not at all. Each then loads the lowest level, which looks there itself. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../probe/probe.h"
#include "forward.h"

/* The build defines PDMK_OWN_LEVEL and PDMK_LOWEST_LEVEL, each the N of x86-64-vN. */
static const int own_level = PDMK_OWN_LEVEL;
static const int lowest_level = PDMK_LOWEST_LEVEL;

enum { kLongestFolder = 40 };

/* The folder of a level's build, below the library folder. */
static void level_folder(int level, char folder[kLongestFolder]) {
  folder[0] = 0;
  if (level != lowest_level) snprintf(folder, kLongestFolder, "/glibc-hwcaps/x86-64-v%d", level);
}

/* False where this build does not lie as an install lays it. */
static bool find_library_folder(char path[PATH_MAX]) {
  Dl_info self;
  if (dladdr(&own_level, &self) == 0 || realpath(self.dli_fname, path) == NULL) return false;
  *strrchr(path, '/') = 0;

  char folder[kLongestFolder];
  level_folder(own_level, folder);
  if (strlen(path) < strlen(folder)) return false;
  char* tail = path + strlen(path) - strlen(folder);
  if (strcmp(tail, folder) != 0) return false;
  *tail = 0;
  return true;
}

static int wanted_level(void) {
  /* Whoever loaded a higher build has chosen it, so only the cap overrules that. */
  const int best = own_level == lowest_level ? pdmk_probe_x86_64_level() : own_level;
  const char* cap = getenv("PDMK_CPU_LEVEL");
  int level = 0;
  if (cap == NULL || sscanf(cap, " %*1[xX]86-64-%*1[vV]%1d", &level) != 1) return best;
  return level < lowest_level ? lowest_level : level < best ? level : best;
}

static bool hand_over(const char* library_folder, int level) {
  char folder[kLongestFolder];
  level_folder(level, folder);
  char path[PATH_MAX + kLongestFolder + sizeof PDMK_FILE_NAME];
  snprintf(path, sizeof path, "%s%s/%s", library_folder, folder, PDMK_FILE_NAME);

  void* library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (library != NULL && forward_calls_to(library)) return true;
  if (library != NULL) dlclose(library);
  /* The host must not find our failure in its next call of dlerror. */
  dlerror();
  return false;
}

__attribute__((constructor)) static void choose_level(void) {
  char library_folder[PATH_MAX];
  if (!find_library_folder(library_folder)) return;
  int level = wanted_level();
  while (level >= lowest_level && level != own_level && !hand_over(library_folder, level)) --level;
}
