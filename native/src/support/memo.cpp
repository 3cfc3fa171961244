#include "support/memo.hpp"

#ifndef _WIN32
#include <pthread.h>
#endif

namespace pdmk {
namespace {

std::mutex shared_mutex;

#ifndef _WIN32
void unlock_after_fork() { shared_mutex.unlock(); }

[[maybe_unused]] const int fork_handlers =
    pthread_atfork([] { shared_mutex.lock(); }, unlock_after_fork, unlock_after_fork);
#endif

}  // namespace

std::mutex& memo_mutex() { return shared_mutex; }

}  // namespace pdmk
