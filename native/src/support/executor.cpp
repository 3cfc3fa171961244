#include "support/executor.hpp"

#include <utility>

#include "support/error.hpp"

namespace pdmk {

void Executor::set_threads(int threads) {
  if (std::ssize(scratch_) < threads) scratch_.resize(threads);
  threads_ = threads;
}

void Executor::begin(Stage stage) {
  end();
  stage_ = stage;
  timing_ = true;
  started_ = Clock::now();
  fraction_ = 0;
  expect_progress(0, 1);
  report();
}

void Executor::end() {
  if (timing_) {
    seconds_[static_cast<int>(stage_)] +=
        std::chrono::duration<double>(Clock::now() - started_).count();
  }
  timing_ = false;
}

void Executor::clear_seconds(Stage first, Stage last) {
  timing_ = false;
  std::fill(&seconds_[static_cast<int>(first)], &seconds_[static_cast<int>(last)] + 1, 0.0);
}

void Executor::expect_progress(double from, double to) {
  from_ = from;
  to_ = to;
  loop_fraction_ = 0;
}

void Executor::report() {
  reported_ = Clock::now();
  fraction_ = std::max(fraction_, from_ + (to_ - from_) * loop_fraction_);
  if (progress_ && progress_(stage_, fraction_)) fail(Fault::cancelled, "The call was cancelled.");
}

void Executor::checkpoint(int worker) {
  if (abandoned_) fail(Fault::cancelled, "The call was cancelled.");
  if (worker != 0 || !progress_ || !timing_ || stage_ == Stage::store) return;
  if (Clock::now() - reported_ >= std::chrono::milliseconds(20)) report();
}

void Executor::log_setup() {
  if (log_) log_->mark("setup");
}

void Executor::count_traffic(double bytes) {
  if (log_) log_->count_bytes(bytes);
}

void Executor::release_scratch() {
  for (Buffer& buffer : scratch_) buffer = {};
}

void Executor::touch(Buffer& buffer, Index bytes) {
  if (threads_ == 1 || bytes <= buffer.touched_bytes) return;
  constexpr Index smallest_page = 4096;
  const Index first = buffer.touched_bytes / huge_page * huge_page;
  std::byte* fresh = buffer.data<std::byte>() + first;
  for_ranges(bytes - first, huge_page, [&](Index begin, Index end, int) {
    for (Index byte = begin; byte < end; byte += smallest_page) fresh[byte] = std::byte{};
  });
  buffer.touched_bytes = bytes;
}

void Executor::run_here(Index tasks, const Body& body) {
  for (Index task = 0; task < tasks; ++task) {
    loop_fraction_ = static_cast<double>(task) / static_cast<double>(tasks);
    checkpoint(0);
    body(task, 0);
  }
}

// A body for the pool: on the caller's ledger, and keeping the first failure for the caller.
Executor::Body Executor::guard(Index tasks, const Body& body) {
  return [this, tasks, &body, ledger = MemoryLedger::current()](Index task, int worker) {
    if (abandoned_) return;
    const MemoryLedger::Scope booked(ledger);
    try {
      if (worker == 0) loop_fraction_ = static_cast<double>(task) / static_cast<double>(tasks);
      checkpoint(worker);
      body(task, worker);
    } catch (...) {
      if (!abandoned_.exchange(true)) failure_ = std::current_exception();
    }
  };
}

void Executor::drain_background() {
  if (std::exchange(has_background_, false)) pool_.finish(Queue::background);
}

void Executor::rethrow_failure() {
  if (!abandoned_) return;
  drain_background();
  abandoned_ = false;
  std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Executor::for_each(Index tasks, const Body& body) {
  if (log_) return log_->run("loop", stage_, threads_, tasks, body);
  if (!is_parallel(tasks) && !has_background_) return run_here(tasks, body);
  const Body guarded = guard(tasks, body);
  if (is_parallel(tasks)) {
    pool_.post(Queue::foreground, tasks, guarded, threads_);
    pool_.finish(Queue::foreground);
  } else if (tasks == 1) {
    guarded(0, 0);
  }
  rethrow_failure();
}

Executor::Background::Background(Executor& executor, Stage stage, Index tasks, Body body)
    : executor_(executor), tasks_(tasks), body_(std::move(body)) {
  PDMK_ASSERT(!executor.has_background_);
  if (executor.log_) {
    executor.log_->run("background", stage, executor.threads_, std::exchange(tasks_, 0), body_);
  } else if (executor.is_parallel(tasks)) {
    guarded_ = executor.guard(tasks, body_);
    executor.pool_.post(Queue::background, std::exchange(tasks_, 0), guarded_, executor.threads_);
    executor.has_background_ = true;
  }
}

Executor::Background::~Background() {
  if (!executor_.has_background_) return;
  executor_.abandoned_ = true;
  executor_.drain_background();
  executor_.abandoned_ = false;
  executor_.failure_ = nullptr;
}

void Executor::Background::finish() {
  if (executor_.log_) executor_.log_->mark("join");
  executor_.run_here(std::exchange(tasks_, 0), body_);
  executor_.drain_background();
  executor_.rethrow_failure();
}

}  // namespace pdmk
