// What the operating system lets this process use.
#pragma once

namespace pdmk {

int available_processors();

// In bytes: most of the machine's or container's memory, or the unused address space if less.
double available_memory();

}  // namespace pdmk
