// What it costs to hand work to a second thread. "bench threads" feeds these figures to its model.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <stdexcept>
#include <thread>
#include <vector>

#include "support/executor.hpp"

namespace pdmk::testing {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

constexpr auto long_pause = 5 * spin_time;

double nanoseconds(Clock::duration span) {
  return std::chrono::duration<double, std::nano>(span).count();
}

void keep_busy(Clock::duration span) {
  const auto end = Clock::now() + span;
  while (Clock::now() < end) {
  }
}

template <class Trial>
double median_of(int trials, Trial trial) {
  std::vector<double> values(trials);
  std::generate(values.begin(), values.end(), trial);
  std::nth_element(values.begin(), values.begin() + trials / 2, values.end());
  return values[trials / 2];
}

// The nanoseconds from the posting of a loop to each of its moments.
struct Meeting {
  double caller_begins;
  double worker_begins;
  double worker_ends;
  double loop_ends;
};

// A loop of two tasks. The caller's waits for the other to begin, so that it cannot take both.
Meeting meet(Executor& executor, Clock::duration worker_busy = {}) {
  Meeting meeting{};
  std::atomic<int> arrivals = 0;
  const auto posted = Clock::now();
  const auto elapsed = [posted] { return nanoseconds(Clock::now() - posted); };
  executor.for_each(2, [&](Index, int worker) {
    (worker == 0 ? meeting.caller_begins : meeting.worker_begins) = elapsed();
    ++arrivals;
    while (arrivals < 2) {
      if (Clock::now() - posted > 10s) throw std::runtime_error("No second thread could be run.");
      std::this_thread::yield();
    }
    if (worker == 0) return;
    keep_busy(worker_busy);
    meeting.worker_ends = elapsed();
  });
  meeting.loop_ends = elapsed();
  return meeting;
}

Meeting meet_sleeper(Executor& executor) {
  keep_busy(long_pause);
  return meet(executor);
}

Meeting meet_new_thread() {
  Executor executor(2);
  return meet(executor);
}

// Tasks must last a little, or one thread keeps the queue's cache line and claims them in a row.
double claim_cost(Executor& executor) {
  constexpr int tasks = 500;
  const auto body = [](Index, int) { keep_busy(500ns); };
  const auto start = Clock::now();
  for (int task = 0; task < tasks; ++task) body(task, 0);
  const double work = nanoseconds(Clock::now() - start);
  meet(executor);
  const auto posted = Clock::now();
  executor.for_each(tasks, body);
  return std::max(0.0, 2 * nanoseconds(Clock::now() - posted) - work) / tasks;
}

// How late a caller that has stopped spinning learns that the last task is done.
double late_return(Executor& executor, int trial) {
  // The varying length keeps the task's end out of step with the caller's naps.
  const Meeting meeting = meet(executor, long_pause + trial * 1us);
  return meeting.loop_ends - meeting.worker_ends;
}

}  // namespace

// Prints one JSON object of medians, in nanoseconds.
void print_dispatch_costs() {
  constexpr int trials = 201;
  const double start = median_of(trials, [] { return meet_new_thread().worker_begins; });
  const double start_call = median_of(trials, [] { return meet_new_thread().caller_begins; });
  Executor executor(2);
  const double loop = median_of(10 * trials, [&] { return meet(executor).loop_ends; });
  const double claim = median_of(trials, [&] { return claim_cost(executor); });
  const double wake = median_of(trials, [&] { return meet_sleeper(executor).worker_begins; });
  const double wake_call = median_of(trials, [&] { return meet_sleeper(executor).caller_begins; });
  const double nap = median_of(trials, [&, n = 0]() mutable { return late_return(executor, n++); });
  std::printf(
      "{\"loop\":%.0f,\"claim\":%.0f,\"wake\":%.0f,\"wake_call\":%.0f,\"start\":%.0f,"
      "\"start_call\":%.0f,\"nap\":%.0f,\"spin\":%.0f}\n",
      loop, claim, wake, wake_call, start, start_call, nap, nanoseconds(spin_time));
}

}  // namespace pdmk::testing
