// Times each hot kernel on one thread against the machine's measured FMA peak, and our FFT against
// FFTW. Prints Markdown.
#include <fftw3.h>

#include <chrono>
#include <cstdio>
#include <string_view>

#include "../../tests/native/scene.hpp"
#include "far/fft.hpp"
#include "far/spread.hpp"
#include "machines.hpp"
#include "near/plane_waves.hpp"
#include "near/proxy.hpp"
#include "near/proxy_points.hpp"
#include "plan/grid_choice.hpp"
#include "refit.hpp"

namespace pdmk::testing {

void print_dispatch_costs();

namespace {

template <class Work>
double best_seconds(int repeats, Work work) {
  using Clock = std::chrono::steady_clock;
  double best = INFINITY;
  for (int round = 0; round < 5; ++round) {
    const auto start = Clock::now();
    for (int i = 0; i < repeats; ++i) work();
    best = std::min(best, std::chrono::duration<double>(Clock::now() - start).count() / repeats);
  }
  return best;
}

template <class Real>
double peak_flops() {
  constexpr int chains = 12;
  constexpr int steps = 1 << 20;
  static volatile Real opaque = 0.5;
  const double seconds = best_seconds(4, [] {
    const auto factor = splat<Real>(opaque);
    Pack<Real> values[chains];
    PDMK_UNROLL for (auto& value : values) value = splat<Real>(opaque);
    for (int step = 0; step < steps; ++step) {
      PDMK_UNROLL for (auto& value : values) value = hn::MulAdd(value, factor, factor);
    }
    PDMK_UNROLL for (const auto& value : values) opaque = hn::GetLane(value) / 2;
  });
  return 2.0 * chains * steps * lanes<Real> / seconds;
}

// Useful operations only: none on padding, and none on pairs that turn out to be out of range.
template <class Real>
class KernelTable {
 public:
  explicit KernelTable(double tolerance)
      : tolerance_(tolerance),
        accuracy_(choose_accuracy(tolerance, Output::potential,
                                  calibrated_margins(3, Output::potential, tolerance), {})) {}

  void print() {
    row("FMA peak", peak_, 1);
    direct_sums();
    spreading();
    proxies();
  }

 private:
  static constexpr Index count = 200000;
  static constexpr double cutoff = 0.09;

  void row(const char* kernel, double flops, double seconds) const {
    std::printf("| %s | %s, %g | %.0f | %.0f%% |\n", kernel,
                sizeof(Real) == 4 ? "single" : "double", tolerance_, flops / seconds / 1e9,
                100 * flops / seconds / peak_);
  }

  void direct_sums() {
    const Tree<3>& tree = scene_.tree();
    const LevelSplits<3> split({}, 1, accuracy_.bandwidth(), accuracy_.fit_tolerance, 0);
    const double pairs =
        square(1.0 * count) * 2 * pi / 3 * power(tree.root.cutoff, 3) / tree.cell.volume();
    constexpr int besides_polynomial = 8 + 7 + 6;  // distance, inverse root, and both sums
    DirectStorage<3> storage;
    const DirectProblem<3> problem{
        tree, split, fields_, Output::potential, accuracy_.pair_tolerance, {}};
    row("Direct sums", pairs * (besides_polynomial + 2 * split[0].smooth_part().degree()),
        best_seconds(
            1, [&] { start_direct_sums<3, Real>(problem, storage, scene_.executor)->finish(); }));
  }

  void spreading() {
    const Tree<3>& tree = scene_.tree();
    const FarGrid<3> grid = choose_grid<3>(tree.cell, tree.root.cutoff, {count, count}, accuracy_,
                                           {accuracy_, {}}, INFINITY)
                                .grid;
    const Window window(grid.window_width, grid.window_bandwidth, grid.window_tolerance);
    const Spreader<3, Real> spreader{tree, window, {grid.nodes, grid.window_width, sizeof(Real)}};
    Buffer storage;
    Arena patches;
    Real* nodes = storage.reserve<Real>(spreader.layout.size());
    const double width = window.width();
    const double flops = 2 * count * (power(width, 3) + 3 * width * window.degree());
    row("Spreading", flops,
        best_seconds(1, [&] { spreader.spread(fields_, nodes, patches, scene_.executor); }));
    row("Interpolation", flops,
        best_seconds(1, [&] { spreader.interpolate(nodes, fields_, 0, scene_.executor); }));
  }

  void proxies() {
    const Proxies<3, Real> proxies(accuracy_.orders.upward.parent, accuracy_.orders.upward.child);
    const PlaneWaves<3, Real> waves(accuracy_.orders.wave_limit, accuracy_.orders.upward.parent);
    const auto& boxes = scene_.tree().levels[0].boxes;
    const Box<3>& box = *std::max_element(
        boxes.begin(), boxes.end(),
        [](const auto& a, const auto& b) { return a.count(Role::source) < b.count(Role::source); });
    const LeafProxy<3, Real> leaf{scene_.tree(), proxies.child_shape(),
                                  scene_.tree().center(0, box), scene_.tree().root.cutoff};
    std::array<Buffer, 4> storage;
    const auto zeroed = [&](int number, Index size) {
      std::fill_n(storage[number].reserve<Real>(size), size, Real{0});
      return storage[number].data<Real>();
    };
    Real* child = zeroed(0, leaf.shape.block_size());
    Real* parent = zeroed(1, proxies.shape().size);
    Real* expansion = zeroed(2, waves.size());
    Real* scratch = zeroed(
        3, std::max({leaf.scratch_size(leaf.shape), proxies.scratch_size(), waves.scratch_size()}));
    const double q = accuracy_.orders.upward.child;
    const double n = 6 * accuracy_.bandwidth() / pi;
    // Multiply-adds. Along the axes but the last, parity halves them.
    double terms = 0;
    for (const auto& each : leaf.shape.rows_by_length()) terms += static_cast<double>(each.length);
    double to_parent = 0;
    double to_waves = 0;
    for (const auto& plane : proxies.shape().planes) {
      const auto side = static_cast<double>(plane.side);
      to_parent += 4 * power(q, 3) + 2 * side * std::min(q, side) * (q + side);
      to_waves += n * (square(side) + side * n / 2 + square(n) / 3);
    }
    const double at_points = 2 * terms * static_cast<double>(box.slots[Role::source].size());
    row("Points to proxy", at_points, best_seconds(50, [&] {
          leaf.add_moments(box.slots[Role::source], fields_[0], child, scratch);
        }));
    row("Proxy to points", at_points, best_seconds(50, [&] {
          leaf.add_values(child, box.slots[Role::source], fields_[0], 0, scratch);
        }));
    row("Children to parent", 2 * to_parent,
        best_seconds(20, [&] {  // The pass spoils its input, which would grow from round to round.
          std::fill_n(child, leaf.shape.block_size(), Real{0});
          proxies.children_to_parent(child, parent, scratch);
        }));
    row("Proxy to plane waves", 2 * to_waves,
        best_seconds(20, [&] { waves.from_moments(parent, {}, expansion, scratch); }));
  }

  double tolerance_;
  Accuracy accuracy_;
  double peak_ = peak_flops<Real>();
  Scene<3> scene_{uniform_system<3>(count), cutoff, count, 1};
  FieldArrays<3> arrays_ = scene_.arrays();
  std::array<Field<3>, 1> fields_{arrays_.field()};
};

// Both transform one pack of complex lines forward and back, in the cache, each in its own layout.
void compare_fft(int length) {
  constexpr int lines = lanes<double>;
  Buffer storage;
  auto* line = storage.reserve<ComplexPack<double>>(length);
  auto* values = storage.data<fftw_complex>();
  const auto plan = [&](int sign) {
    return fftw_plan_many_dft(1, &length, lines, values, nullptr, 1, length, values, nullptr, 1,
                              length, sign, FFTW_MEASURE);
  };
  const std::array plans{plan(FFTW_FORWARD), plan(FFTW_BACKWARD)};
  std::fill_n(line, length, ComplexPack<double>::broadcast(0));
  const Fft<double> fft(length);
  const double ours = best_seconds(200, [&] {
    fft.forward(line);
    fft.inverse(line);
  });
  const double theirs =
      best_seconds(200, [&] { std::for_each(plans.begin(), plans.end(), fftw_execute); });
  std::for_each(plans.begin(), plans.end(), fftw_destroy_plan);
  const double per_value = 1e9 / (2.0 * lines * length);
  std::printf("| %d | %.2f | %.2f | %.1f x |\n", length, ours * per_value, theirs * per_value,
              theirs / ours);
}

}  // namespace
}  // namespace pdmk::testing

int main(int count, char** arguments) try {
  using namespace pdmk::testing;
  if (count > 1 && std::string_view(arguments[1]) == "dispatch") {
    print_dispatch_costs();
    return 0;
  }
  if (count > 1 && std::string_view(arguments[1]) == "refit") {
    refit({arguments, arguments + count});
    return 0;
  }
  if (count == 3 && std::string_view(arguments[1]) == "machines") {
    pdmk::print_machines_model(std::stod(arguments[2]));
    return 0;
  }
  if (count > 1) throw std::invalid_argument("Unknown argument " + std::string(arguments[1]));
  std::puts("| Kernel (3D) | Precision, tolerance | GFlop/s | Of the peak |\n|---|---|---|---|");
  KernelTable<float>(1e-3).print();
  KernelTable<double>(1e-9).print();
  std::puts(
      "\n| FFT length | Ours, ns a value | FFTW (measured plan) | Ratio |\n|---|---|---|---|");
  for (const int length : {128, 300, 432, 3000}) compare_fft(length);
} catch (const std::invalid_argument& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
