#include "far/five_step.hpp"

#include <algorithm>
#include <optional>

#include "far/grid_shares.hpp"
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

  // For the grids of one set of charges. with_planes(modes, convolve) brings the planes of the
  // modes together for as long as that takes. Returns their virial.
  template <class WithPlanes>
  Matrix<D> run(const Columns<Real>& columns, WithPlanes with_planes, Executor& executor) const {
    Real* const grids = columns.first;
    const Index stride = columns.stride;
    const double band = periods_of(0, problem_.band());
    Matrix<D> virial{};
    const auto convolve = [&](const Modes& modes) {
      PDMK_ASSERT(modes.count * modes.stride <= columns.part_stride);
      with_planes(modes, [&](const Modes& planes) { virial = convolve_planes(planes, executor); });
    };
    if (problem_.parts == 2) {
      const TwistedLines<Real> lines(*first_fft_, layout_.extents[0], stride,
                                     problem_.bloch_turns[0], band);
      const SplitComplex<Real> values{grids, grids + columns.part_stride};
      transform(
          executor, lines, columns.count, lanes<Real>,
          [&](Index column) { return values + column; },
          [&] {
            convolve({values, stride, lines.modes(), lines.periods()});
          });
      return virial;
    }
    const Index modes = std::min(static_cast<Index>(band) + 1, (layout_.nodes[0] + 1) / 2);
    const auto pair_at = [&](Index column) {
      const Index second = std::min(column + lanes<Real>, columns.count - lanes<Real>);
      return SplitComplex<Real>{grids + column, grids + second};
    };
    transform(executor, RealLines<Real>{*first_fft_, layout_.extents[0], stride, modes},
              columns.count, 2 * lanes<Real>, pair_at, [&] {
                convolve({{grids, grids + stride}, 2 * stride, modes, {0, 0}});
              });
    return virial;
  }

 private:
  using Modes = pdmk::Modes<Real>;

  double periods_of(int axis, double wavenumber) const {
    return wavenumber * problem_.cell.side(axis) / (2 * pi);
  }

  double wavenumber(int axis, const Modes& modes, Index number) const {
    return modes.periods(number * modes.spacing) / periods_of(axis, 1);
  }

  ComplexPack<Real>* scratch_of(Executor& executor, int worker) const {
    return executor.scratch<ComplexPack<Real>>(worker, line_size_ + spare_plane_size_);
  }

  // Along the first axis, there and back, so many columns at a time.
  template <class Lines, class ColumnsAt, class Between>
  void transform(Executor& executor, const Lines& lines, Index count, Index width,
                 ColumnsAt columns_at, Between between) const {
    const auto for_columns = [&](bool is_forward) {
      const Index per_task = width * (1 + 2048 / layout_.extents[0]);
      executor.for_ranges(count, per_task, [&](Index begin, Index end, int worker) {
        for (Index column = begin; column < end; column += width) {
          if (is_forward) {
            lines.forward(columns_at(column), scratch_of(executor, worker));
          } else {
            lines.inverse(columns_at(column), scratch_of(executor, worker));
          }
        }
      });
    };
    executor.expect_progress(0, 0.25);
    for_columns(true);
    executor.expect_progress(0.25, 0.75);
    between();
    executor.expect_progress(0.75, 1);
    for_columns(false);
  }

  Matrix<D> convolve_planes(const Modes& modes, Executor& executor) const {
    constexpr Index per_task = D == 3 ? 1 : lanes<Real>;
    List<Matrix<D>> virials(divide_up(modes.count, per_task));
    executor.for_each(std::ssize(virials), [&](Index task, int worker) {
      ComplexPack<Real>* scratch = scratch_of(executor, worker);
      virials[task] = D == 3 ? convolve_plane(modes, task, scratch)
                             : convolve_rows({}, plane_2d_, modes, task * per_task, scratch);
    });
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
  Spreader<D, Real> spreader{problem.tree, *window, layout};
  const Convolution<D, Real> convolution(problem, *window, layout);
  PDMK_ASSERT(grid.channels % problem.parts == 0);
  std::optional<GridShares<D, Real>> shares;
  if (!executor.ranks().is_alone()) {
    const NodeBox<D> box = spreader.box_around(Range::between(0, problem.tree.point_slots()));
    shares.emplace(layout, box, problem.parts, executor);
    FarGrid<D> own{grid.nodes, {}, 0, grid.window_width, 0, 0};
    for (int k = 0; k < D; ++k)
      own.occupied[k] = std::max<Index>(box.high[k] - box.low[k] - grid.window_width, 0);
    spreader.layout = GridLayout<D>(own, sizeof(Real));
    spreader.low = box.low;
  }
  // On ranks the planes take the place of the box, which is not needed meanwhile.
  const Index planes = shares ? shares->plane_values(layout.layers * problem.parts / 2) : 0;
  Real* grids = storage.reserve<Real>(std::max(grid.channels * spreader.layout.size(), planes));
  const auto convolve = [&](Real* set) {
    const auto with_planes = [&](const Modes<Real>& modes, auto step) {
      shares ? shares->with_planes(modes, grids, step) : step(modes);
    };
    const Columns<Real> whole{set, layout.strides[0], layout.strides[0], layout.size()};
    if (shares) shares->add_boxes_to_columns(spreader.nodes(set));
    const Matrix<D> virial =
        convolution.run(shares ? shares->columns() : whole, with_planes, executor);
    if (shares) shares->copy_columns_to_boxes(spreader.nodes(set));
    return virial;
  };

  for (Channels<D> rest = problem.channels; !rest.empty();) {
    const Channels<D> batch = rest.first(std::min<std::size_t>(grid.channels, rest.size()));
    rest = rest.subspan(batch.size());
    executor.begin(Stage::spread);
    spreader.spread(batch, grids, patches, executor);

    executor.begin(Stage::fourier);
    for (Index c = 0; c < std::ssize(batch); c += problem.parts) {
      add_scaled(*batch[c].virial, 1, convolve(grids + c * layout.size()));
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
