// The grid over the ranks. It is shared out in three ways in turn, and no rank holds all of it:
//
//   boxes     the nodes that a rank's own points touch, for spreading and interpolation;
//   columns   a stretch of every layer, for the transform along the first axis;
//   planes    every P-th mode of that axis, whole, for the rest of the convolution.
#pragma once

#include "far/axis_transform.hpp"
#include "far/patch.hpp"
#include "support/executor.hpp"

namespace pdmk {

// The result of transforming one axis: a plane or a row for each mode.
template <class Real>
struct Modes {
  SplitComplex<Real> first;
  Index stride;
  Index count;
  ModePeriods periods;
  Index spacing = 1;  // of their numbers
};

// The grids of one set of charges, or a stretch of each of their layers.
template <class Real>
struct Columns {
  Real* first;
  Index count;
  Index stride;       // of the layers
  Index part_stride;  // from the real part's grid to the imaginary part's
};

template <int D, class Real>
class GridShares {
 public:
  GridShares(const GridLayout<D>& whole, const NodeBox<D>& own, int parts, Executor& executor)
      : whole_(whole),
        parts_(parts),
        executor_(executor),
        ranks_(executor.ranks()),
        boxes_(ranks_.gather(own)) {
    const Index count = first_column(ranks_.rank() + 1) - first_column(ranks_.rank());
    const Index stride = (count / line | 1) * line;
    columns_ = {storage_.reserve<Real>(parts * whole.layers * stride), count, stride,
                whole.layers * stride};
    // In rounds, so that what is on its way is a small part of a share.
    rounds_ = std::clamp<Index>(whole.size() * Index{sizeof(Real)} / ranks_.size() >> 21, 1, 8);
  }

  const Columns<Real>& columns() const { return columns_; }

  // The values that the planes of so many modes take on one rank.
  Index plane_values(Index modes) const {
    return 2 * whole_.strides[0] * divide_up(modes, ranks_.size());
  }

  void add_boxes_to_columns(const Nodes<D, Real>& box) {
    std::fill_n(columns_.first, parts_ * columns_.part_stride, Real{0});
    move(runs_in_box(box), runs_of_box_in_columns(), [](const Real* from, Index count, Real* to) {
      for (Index i = 0; i < count; i += lanes<Real>) store(load(to + i) + load(from + i), to + i);
    });
  }

  void copy_columns_to_boxes(const Nodes<D, Real>& box) {
    move(runs_of_box_in_columns(), runs_in_box(box), copy);
  }

  // Calls convolve with this rank's planes, which lie in the storage meanwhile.
  template <class Convolve>
  void with_planes(const Modes<Real>& modes, Real* storage, Convolve convolve) {
    const Index plane = whole_.strides[0];
    const int size = ranks_.size();
    Modes<Real> own{{storage, storage + plane},
                    2 * plane,
                    divide_up(modes.count - ranks_.rank(), size),
                    modes.periods,
                    size};
    own.periods.first += ranks_.rank();
    const auto in_columns = [&](int peer, Index round, auto visit) {
      for (Index mode = peer + round * size; mode < modes.count; mode += rounds_ * size) {
        const SplitComplex<Real> run = modes.first + mode * modes.stride;
        for (Real* part : {run.re, run.im}) visit(part, columns_.count);
      }
    };
    const auto in_planes = [&](int peer, Index round, auto visit) {
      for (Index number = round; number < own.count; number += rounds_) {
        const SplitComplex<Real> run = own.first + (number * own.stride + first_column(peer));
        for (Real* part : {run.re, run.im})
          visit(part, first_column(peer + 1) - first_column(peer));
      }
    };
    move(in_columns, in_planes, copy);
    convolve(own);
    move(in_planes, in_columns, copy);
  }

 private:
  static constexpr Index line = cache_line / sizeof(Real);

  static void copy(const Real* from, Index count, Real* to) { std::copy_n(from, count, to); }

  Index first_column(int rank) const {
    return whole_.strides[0] / line * rank / ranks_.size() * line;
  }

  // Calls visit(part, node, skipped, column, count) for the runs that a box has among a rank's
  // columns. Each lies in the row of tiles that starts at the node, after so many values.
  template <class Visit>
  void for_overlap(const NodeBox<D>& box, int rank, Index round, Visit visit) const {
    const Index begin = first_column(rank);
    const Index end = first_column(rank + 1);
    const Index rows = Tiles<D, Real>::shape_in(whole_).rows;
    const Index length = (box.high[D - 1] - box.low[D - 1]) * rows;
    const Index row_stride = D == 3 ? whole_.strides[1] : 0;
    const Index first_row = D == 3 ? std::max(box.low[1], begin / row_stride / rows * rows) : 0;
    const Index end_row = D == 3 ? std::min(box.high[1], divide_up(end, row_stride)) : 1;
    std::array<Index, D> node = box.low;
    for (node[0] += round; node[0] < box.high[0] && first_row < end_row; node[0] += rounds_) {
      for (Index row = first_row; row < end_row; row += rows) {
        if (D == 3) node[1] = row;
        const Index start = row * row_stride + box.low[D - 1] * rows;
        const Index from = std::max(start, begin);
        const Index count = std::min(start + length, end) - from;
        for (int part = 0; count > 0 && part < parts_; ++part)
          visit(part, node, from - start, from - begin, count);
      }
    }
  }

  auto runs_in_box(const Nodes<D, Real>& box) const {
    return [this, box](int peer, Index round, auto visit) {
      for_overlap(boxes_[ranks_.rank()], peer, round,
                  [&](int part, const auto& node, Index skipped, Index, Index count) {
                    visit(box.first + part * box.channel_stride + box.offset(node) + skipped,
                          count);
                  });
    };
  }

  auto runs_of_box_in_columns() const {
    return [this](int peer, Index round, auto visit) {
      for_overlap(
          boxes_[peer], ranks_.rank(), round,
          [&](int part, const auto& node, Index, Index column, Index count) {
            visit(columns_.first + part * columns_.part_stride + node[0] * columns_.stride + column,
                  count);
          });
    };
  }

  // from(peer, round, visit) and to(..) list the runs that go to a rank and that come from it, by
  // calling visit(values, count). They are put in the order of the ranks.
  template <class From, class To, class Put>
  void move(From from, To to, Put put) {
    const auto measure = [&](auto runs, Index round) {
      Firsts firsts{0};
      for (int peer = 0; peer < ranks_.size(); ++peer) {
        firsts.push_back(firsts.back());
        runs(peer, round, [&](const Real*, Index count) { firsts.back() += count; });
      }
      return firsts;
    };
    for (Index round = 0; round < rounds_; ++round) {
      const Firsts sent = measure(from, round);
      const Firsts received = measure(to, round);
      // With room to spare, so that a slightly larger round does not take fresh pages.
      const Index needed = sent.back() + received.back();
      Real* outgoing = staging_.reserve<Real>(
          needed * Index{sizeof(Real)} > staging_.bytes() ? needed + needed / 8 : 0);
      Real* incoming = outgoing + sent.back();
      executor_.for_each(ranks_.size(), [&](Index peer, int) {
        Real* next = outgoing + sent[peer];
        from(static_cast<int>(peer), round,
             [&](const Real* run, Index count) { next = std::copy_n(run, count, next); });
      });
      ranks_.exchange(outgoing, sent, incoming, received);
      for (int peer = 0; peer < ranks_.size(); ++peer) {
        to(peer, round, [&](Real* run, Index count) {
          put(std::exchange(incoming, incoming + count), count, run);
        });
      }
    }
  }

  GridLayout<D> whole_;
  int parts_;
  Executor& executor_;
  Ranks& ranks_;
  std::vector<NodeBox<D>> boxes_;  // by rank
  Index rounds_;
  Columns<Real> columns_;
  Buffer storage_;
  Buffer staging_;
};

}  // namespace pdmk
