#include "machines.hpp"

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "../../tests/native/systems.hpp"
#include "../../tests/native/thread_ranks.hpp"

namespace pdmk {
namespace {

using testing::System;
using testing::ThreadRanks;

// The network, for each rank: 200 Gbit/s shared by 25.
constexpr double latency = 2e-6;
constexpr double bytes_per_second = 1e9;

// One rank's own processor time, which waiting for the others does not advance.
struct RankClock {
  std::array<double, PDMK_STAGE_COUNT> by_stage{};
  std::vector<double> stretches{0};  // between the uses of the transport
  std::vector<ThreadRanks::Traffic> traffic;
  int stage = PDMK_STAGE_PLAN;
  double last = 0;

  double lap() {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    const double now = static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
    return now - std::exchange(last, now);
  }

  void count() {
    const double seconds = lap();
    by_stage[stage] += seconds;
    stretches.back() += seconds;
  }
};

// Each figure of a step is that of the rank with the most.
struct Run {
  int ranks;
  double points;
  double critical_path = 0;
  std::array<double, PDMK_STAGE_COUNT> mean_by_stage{};
  double gathers = 0;
  double gathered_bytes = 0;  // of one rank
  double messages = 0;
  double bytes = 0;
  double planes = 0;
  double largest_memory = 0;

  double mean() const { return std::accumulate(mean_by_stage.begin(), mean_by_stage.end(), 0.0); }

  // With the same steps on more ranks, each of which then has more peers, and with more bytes.
  double network_seconds(double size, double volume) const {
    return gathers * latency * std::ceil(std::log2(size)) + messages * latency * size / ranks +
           (gathered_bytes * size + volume) / bytes_per_second;
  }
};

void solve_share(const System<3>& system, const pdmk_transport& transport, RankClock& clock,
                 pdmk_plan& plan, pdmk_usage& usage) {
  const Index first = system.size() * transport.rank / transport.size;
  const Index count = system.size() * (transport.rank + 1) / transport.size - first;
  std::vector<double> potentials(count);
  pdmk_options options{};
  options.struct_size = sizeof options;
  options.dimension = 3;
  options.threads = 1;
  options.memory_limit = 4'000'000'000;  // a core's share of a cluster's node, not of this machine
  pdmk_callbacks callbacks{sizeof callbacks, &clock, nullptr, nullptr, nullptr, nullptr};
  callbacks.progress = [](void* context, std::int32_t stage, double) {
    static_cast<RankClock*>(context)->count();
    static_cast<RankClock*>(context)->stage = stage;
    return 0;
  };
  pdmk_results results{};
  results.struct_size = sizeof results;
  results.potentials = potentials.data();
  pdmk_solver* solver = nullptr;
  clock.lap();
  const bool has_failed =
      pdmk_create_on_ranks(&options, &transport, &solver) != PDMK_OK ||
      pdmk_set_callbacks(solver, &callbacks) != PDMK_OK ||
      pdmk_set_cell(solver, system.basis[0].data()) != PDMK_OK ||
      pdmk_set_points(solver, count, system.coordinates() + 3 * first, 0, nullptr) != PDMK_OK ||
      pdmk_evaluate(solver, count, &system.charges[first], &results) != PDMK_OK;
  clock.count();
  if (has_failed) std::fprintf(stderr, "%s\n", pdmk_last_error());
  if (!has_failed) pdmk_get_plan(solver, &plan);
  pdmk_get_usage(solver, &usage);
  pdmk_destroy(solver);
}

Run record(const System<3>& system, int size) {
  std::vector<RankClock> clocks(size);
  pdmk_plan blank{};
  blank.struct_size = sizeof blank;
  std::vector<pdmk_plan> plans(size, blank);
  std::vector<pdmk_usage> usages(size, {sizeof(pdmk_usage), 0, 0, 0});
  ThreadRanks ranks(size);
  ranks.on_arrival = [&](int rank, ThreadRanks::Traffic traffic) {
    clocks[rank].count();
    clocks[rank].traffic.push_back(traffic);
    clocks[rank].stretches.push_back(0);
  };
  ranks.on_departure = [&](int rank) { clocks[rank].lap(); };
  ranks.run([&](const pdmk_transport& transport) {
    solve_share(system, transport, clocks[transport.rank], plans[transport.rank],
                usages[transport.rank]);
  });
  if (plans[0].cutoff == 0) throw std::runtime_error("The solver failed.");

  Run run{size, static_cast<double>(system.size())};
  const auto most = [&](auto of) {
    return static_cast<double>(of(*std::ranges::max_element(clocks, {}, of)));
  };
  for (std::size_t step = 0; step < clocks[0].stretches.size(); ++step) {
    run.critical_path += most([step](const RankClock& clock) { return clock.stretches[step]; });
    if (step == clocks[0].traffic.size()) break;
    const bool is_gather = clocks[0].traffic[step].is_gather;
    run.gathers += is_gather ? 1 : 0;
    run.messages += most([step](const RankClock& clock) { return clock.traffic[step].messages; });
    (is_gather ? run.gathered_bytes : run.bytes) +=
        most([step](const RankClock& clock) { return clock.traffic[step].bytes; });
  }
  for (const RankClock& clock : clocks) add_scaled(run.mean_by_stage, 1.0 / size, clock.by_stage);
  run.planes = plans[0].bandwidth * norm(std::ranges::max(system.basis, {}, norm<3>)) /
               (2 * pi * plans[0].cutoff);
  run.largest_memory =
      static_cast<double>(std::ranges::max(usages, {}, &pdmk_usage::peak_bytes).peak_bytes);
  return run;
}

// The work of a rank comes from the run at full size, and the steps from the run with most ranks.
double extrapolate(const Run& full, const Run& wide, double size) {
  const double growth = size / full.ranks;
  const auto samples = [](double ranks) {
    return std::max(std::min(4096 * ranks, 32768.0), 256 * ranks);
  };
  const auto sampling_noise = [&](double ranks) {
    return std::sqrt(2 * std::log(ranks) * ranks / samples(ranks));
  };
  const double held = samples(size);
  const double planning = wide.mean_by_stage[PDMK_STAGE_PLAN] * held / samples(wide.ranks);
  const double planes = full.planes * std::cbrt(growth);
  const double transforms = full.mean_by_stage[PDMK_STAGE_FOURIER] *
                            std::log(full.points * growth) / std::log(full.points) *
                            (1 + std::ceil(planes / size) * size / planes) / 2;
  const double rest =
      full.mean() - full.mean_by_stage[PDMK_STAGE_PLAN] - full.mean_by_stage[PDMK_STAGE_FOURIER];
  const double imbalance =
      std::max(full.critical_path / full.mean() + sampling_noise(size) - sampling_noise(full.ranks),
               wide.critical_path / wide.mean());
  // On few ranks a share of what is sent stays at home.
  const double volume = full.bytes * full.ranks / (full.ranks - 1) + 32 * held;
  return planning + transforms + rest * imbalance + wide.network_seconds(size, volume);
}

void print_workload(const char* name, System<3> (*make)(Index), Index count) {
  const Run alone = record(make(count), 1);
  const System<3> large = make(8 * count);
  const Run full = record(large, 8);
  const Run wide = record(large, 64);
  for (const Run& run : {alone, record(make(2 * count), 2), full, wide}) {
    const double seconds = run.critical_path + run.network_seconds(run.ranks, run.bytes);
    std::printf("| %s | %d | %.2g | %.2f | %.2f | %.0f | %.0f | %.0f | %.2f | %.0f%% |\n", name,
                run.ranks, run.points / run.ranks, run.mean(), run.critical_path,
                run.largest_memory / 1e6, run.bytes / 1e6, run.messages + run.gathers, seconds,
                100 * alone.critical_path * run.points / (alone.points * run.ranks * seconds));
  }
  for (const double size : {64, 1024, 10000}) {
    const double seconds = extrapolate(full, wide, size);
    std::printf("| %s | %.0f, extrapolated | %.2g | | | | | | %.2f | %.0f%% |\n", name, size,
                alone.points, seconds, 100 * alone.critical_path / seconds);
  }
}

}  // namespace

void print_machines_model(double points_per_rank) {
  std::puts(
      "| Points | Ranks | Points a rank | Mean work, s | Critical path, s | Largest memory, MB | "
      "MB sent | Messages | Modelled time, s | Modelled efficiency "
      "|\n|---|---|---|---|---|---|---|---|---|---|");
  const auto count = static_cast<Index>(points_per_rank);
  print_workload(
      "Uniform", [](Index size) { return testing::uniform_system<3>(size); }, count);
  print_workload(
      "Clusters", [](Index size) { return testing::clustered_system<3>(size); }, count);
  std::printf("\nA model: potentials at 1e-6, with %g us a message and %g MB/s a rank.\n",
              1e6 * latency, bytes_per_second / 1e6);
}

}  // namespace pdmk
