#include "far/five_step.hpp"

#include <algorithm>

#include "far/row_convolution.hpp"
#include "far/spread.hpp"
#include "far/tiles.hpp"
#include "support/memo.hpp"

namespace pdmk {
namespace {

// Steps 2 to 4. The first axis is transformed for the whole grid. Each of its modes then owns a
// plane, which goes through all the remaining steps while it is in the cache.
template <int D, class Real>
class Convolution {
 public:
  Convolution(const FarProblem<D>& problem, const Window& window, const GridLayout<D>& layout)
      : problem_(problem),
        layout_(layout),
        rows_(problem, window, layout),
        first_fft_(memoized<Fft<Real>>(layout.nodes[0])),
        second_fft_(memoized<Fft<Real>>(layout.nodes[1])),
        line_size_(
            std::max({layout.nodes[0], layout.nodes[1], layout.strides[1], rows_.scratch_size()})),
        spare_plane_size_(D == 3 && problem.cell.periodic < 2
                              ? layout.nodes[1] * layout.strides[1] / lanes<Real>
                              : 0) {
    if (D == 2) plane_2d_ = box_plane(0);
  }

  // For the grids of one set of charges. Returns their virial.
  Matrix<D> run(Real* grids, Executor& executor) const {
    const Index stride = layout_.strides[0];
    const double band = periods_of(0, problem_.band());
    if (problem_.parts == 2) {
      const TwistedLines<Real> lines(*first_fft_, layout_.extents[0], stride,
                                     problem_.bloch_turns[0], band);
      const SplitComplex<Real> values{grids, grids + layout_.size()};
      return run(executor, lines, lanes<Real>, [&](Index column) { return values + column; },
                 {values, stride, lines.modes(), lines.periods()});
    }
    const Index modes = std::min(static_cast<Index>(band) + 1, (layout_.nodes[0] + 1) / 2);
    const auto pair_at = [&](Index column) {
      const Index second = std::min(column + lanes<Real>, stride - lanes<Real>);
      return SplitComplex<Real>{grids + column, grids + second};
    };
    return run(executor, RealLines<Real>{*first_fft_, layout_.extents[0], stride, modes},
               2 * lanes<Real>, pair_at, {{grids, grids + stride}, 2 * stride, modes, {0, 0}});
  }

 private:
  // The result of transforming one axis: a plane or a row for each mode.
  struct Modes {
    SplitComplex<Real> first;
    Index stride;
    Index count;
    ModePeriods periods;
  };

  double periods_of(int axis, double wavenumber) const {
    return wavenumber * problem_.cell.side(axis) / (2 * pi);
  }

  double wavenumber(int axis, const Modes& modes, Index number) const {
    return modes.periods(number) / periods_of(axis, 1);
  }

  template <class Lines, class Columns>
  Matrix<D> run(Executor& executor, const Lines& lines, Index width, Columns columns_at,
                const Modes& modes) const {
    PDMK_ASSERT(modes.count * modes.stride <= layout_.size());
    const auto scratch = [&](int worker) {
      return executor.scratch<ComplexPack<Real>>(worker, line_size_ + spare_plane_size_);
    };
    const auto for_columns = [&](bool is_forward) {
      const Index per_task = width * (1 + 2048 / layout_.extents[0]);
      executor.for_ranges(layout_.strides[0], per_task, [&](Index begin, Index end, int worker) {
        for (Index column = begin; column < end; column += width) {
          if (is_forward) {
            lines.forward(columns_at(column), scratch(worker));
          } else {
            lines.inverse(columns_at(column), scratch(worker));
          }
        }
      });
    };

    executor.expect_progress(0, 0.25);
    for_columns(true);
    executor.expect_progress(0.25, 0.75);
    constexpr Index per_task = D == 3 ? 1 : lanes<Real>;
    List<Matrix<D>> virials(divide_up(modes.count, per_task));
    executor.for_each(std::ssize(virials), [&](Index task, int worker) {
      virials[task] = D == 3
                          ? convolve_plane(modes, task, scratch(worker))
                          : convolve_rows({}, plane_2d_, modes, task * per_task, scratch(worker));
    });
    executor.expect_progress(0.75, 1);
    for_columns(false);

    Matrix<D> virial{};
    for (const Matrix<D>& part : virials) add_scaled(virial, 1, part);
    return virial;
  }

  BoxPlane box_plane(double wavenumber) const {
    if (problem_.box_kernel == nullptr) return {};
    return problem_.box_kernel->plane(wavenumber, problem_.output.has_virial);
  }

  Matrix<D> convolve_plane(const Modes& planes, Index number, ComplexPack<Real>* scratch) const {
    const Vector<D> k{wavenumber(0, planes, number)};
    const double band = std::sqrt(std::max(0.0, square(problem_.band()) - square(k[0])));
    const TwistedLines<Real> lines(*second_fft_, layout_.extents[1], layout_.strides[1],
                                   twist<D>(problem_, 1, k), periods_of(1, band));
    const SplitComplex<Real> nodes = planes.first + number * planes.stride;
    Real* spare = reinterpret_cast<Real*>(scratch + line_size_);
    const Modes rows{spare_plane_size_ > 0
                         ? SplitComplex<Real>{spare, spare + spare_plane_size_ * lanes<Real>}
                         : nodes,
                     layout_.strides[1], lines.modes(), lines.periods()};
    const BoxPlane plane = box_plane(k[0]);
    const Index columns = layout_.extents[D - 1];
    const auto rearrange = [&](auto direction) {
      for (Real* part : {nodes.re, nodes.im}) {
        direction(layout_, part, reinterpret_cast<Real*>(scratch));
      }
    };
    rearrange(Tiles<D, Real>::to_rows);
    for (Index j = 0; j < columns; j += lanes<Real>)
      lines.forward(nodes + j, rows.first + j, scratch);
    Matrix<D> virial{};
    for (Index row = 0; row < rows.count; row += lanes<Real>) {
      add_scaled(virial, 1, convolve_rows(k, plane, rows, row, scratch));
    }
    for (Index j = 0; j < columns; j += lanes<Real>)
      lines.inverse(rows.first + j, nodes + j, scratch);
    rearrange(Tiles<D, Real>::from_rows);
    return virial;
  }

  Matrix<D> convolve_rows(Vector<D> k, const BoxPlane& plane, const Modes& rows, Index first,
                          ComplexPack<Real>* scratch) const {
    const Index count = std::min<Index>(lanes<Real>, rows.count - first);
    RowBlock<D, Real> block{rows.first + first * rows.stride, rows.stride, count, {}};
    for (Index i = 0; i < count; ++i) {
      k[D - 2] = wavenumber(D - 2, rows, first + i);
      block.wavevectors[i] = k;
    }
    return rows_.apply(block, plane, scratch);
  }

  const FarProblem<D>& problem_;
  GridLayout<D> layout_;
  RowConvolution<D, Real> rows_;
  std::shared_ptr<const Fft<Real>> first_fft_;
  std::shared_ptr<const Fft<Real>> second_fft_;
  // Scratch, in complex packs. The modes of an open middle axis outnumber the plane's rows.
  Index line_size_;
  Index spare_plane_size_;
  BoxPlane plane_2d_;
};

}  // namespace

template <int D, class Real>
void evaluate_five_step(const FarProblem<D>& problem, const FarGrid<D>& grid, Buffer& storage,
                        Arena& patches, Executor& executor) {
  const auto window =
      memoized<Window>(grid.window_width, grid.window_bandwidth, grid.window_tolerance);
  const GridLayout<D> layout(grid, sizeof(Real));
  const Spreader<D, Real> spreader{problem.tree, *window, layout};
  const Convolution<D, Real> convolution(problem, *window, layout);
  PDMK_ASSERT(grid.channels % problem.parts == 0);
  Real* grids = storage.reserve<Real>(grid.channels * layout.size());

  for (Channels<D> rest = problem.channels; !rest.empty();) {
    const Channels<D> batch = rest.first(std::min<std::size_t>(grid.channels, rest.size()));
    rest = rest.subspan(batch.size());
    executor.begin(Stage::spread);
    spreader.spread(batch, grids, patches, executor);

    executor.begin(Stage::fourier);
    for (Index c = 0; c < std::ssize(batch); c += problem.parts) {
      add_scaled(*batch[c].virial, 1, convolution.run(grids + c * layout.size(), executor));
    }
    executor.count_traffic(6.0 * sizeof(Real) * batch.size() * layout.size());

    executor.begin(Stage::interpolate);
    spreader.interpolate(grids, batch, problem.output.derivatives, executor);
  }
}

#define PDMK_INSTANTIATE(D, Real)                                                             \
  template void evaluate_five_step<D, Real>(const FarProblem<D>&, const FarGrid<D>&, Buffer&, \
                                            Arena&, Executor&);
PDMK_INSTANTIATE(2, float)
PDMK_INSTANTIATE(2, double)
PDMK_INSTANTIATE(3, float)
PDMK_INSTANTIATE(3, double)
#undef PDMK_INSTANTIATE

}  // namespace pdmk
