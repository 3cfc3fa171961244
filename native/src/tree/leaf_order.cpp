#include "tree/leaf_order.hpp"

#include <algorithm>
#include <utility>

#include "tree/bounds.hpp"

namespace pdmk {
namespace {

template <int D>
int longest_axis(const Vector<D>& extent) {
  int longest = 0;
  double most = extent[0];
  PDMK_UNROLL for (int k = 1; k < D; ++k) {
    longest += (k - longest) * static_cast<int>(extent[k] > most);
    most = std::max(most, extent[k]);
  }
  return longest;
}

// Numbers the bins of a leaf along the serpentine.
template <int D>
class Serpentine {
 public:
  Serpentine(const Record<D>* records, Index count, int cluster_size) {
    const Bounds<D> bounds(records, count);
    const Vector<D> extent = bounds.extent();
    // The columns run along the longest axis, which comes last.
    const int longest = longest_axis<D>(extent);
    const auto clusters = static_cast<double>(divide_up(count, cluster_size));
    const double length = extent[longest] + 1e-300;
    double volume = 1;  // in units of the longest extent
    for (const double side : extent) volume *= std::max(side / length, 1 / clusters);
    const double across = side_of<D>(clusters / volume);
    for (int i = 0; i < D; ++i) {
      const int axis = (longest + 1 + i) % D;
      const double wanted = i + 1 < D ? across * extent[axis] / length + 0.4
                                      : static_cast<double>(count) / (2 * size_);
      axes_[i] = axis;
      bins_[i] = std::max(1, static_cast<int>(wanted));
      low_[i] = bounds.low[axis];
      scale_[i] = bins_[i] * (1 - 1e-9) / (extent[axis] + 1e-290);
      size_ *= bins_[i];
    }
  }

  int size() const { return size_; }

  int operator()(const Vector<D>& position) const {
    int number = 0;
    PDMK_UNROLL for (int i = 0; i < D; ++i) {
      const auto bin = static_cast<int>((position[axes_[i]] - low_[i]) * scale_[i]);
      const int backwards = -(number & 1);
      number = number * bins_[i] + (bin ^ backwards) + (bins_[i] & backwards);
    }
    return number;
  }

 private:
  std::array<int, D> axes_{};
  std::array<int, D> bins_{};
  Vector<D> low_{};
  Vector<D> scale_{};
  int size_ = 1;
};

template <int D>
class LeafWriter {
 public:
  LeafWriter(Tree<D>& tree, const SlotRecords<D>& records, int cluster_size)
      : records_(records), cluster_size_(cluster_size) {
    const Index stride = tree.array_stride(tree.slots());
    double* storage = tree.slot_storage.template data<double>();
    for (int k = 0; k < D; ++k) {
      tree.coordinate_arrays[k] = coordinates_[k] = storage + k * stride;
      std::fill_n(coordinates_[k] + tree.slots(), overhang, 0.0);
    }
    tree.indices = indices_ = reinterpret_cast<std::uint32_t*>(storage + D * stride);
    tree.image_shifts = shifts_ = indices_ + stride;
  }

  void write(Range range, List<std::uint32_t>& bins, List<std::uint32_t>& next) const {
    const Record<D>* records = records_.at(range.begin);
    const Index count = range.size();
    if (count <= cluster_size_) {
      for (Index i = 0; i < count; ++i) put(records[i], range.begin + i);
      return;
    }
    if (count <= std::min<Index>(4 * cluster_size_, most_ranked)) return write_in_line(range);
    const Serpentine<D> serpentine(records, count, cluster_size_);
    if (std::ssize(bins) < count) bins.resize(count);
    next.assign(serpentine.size(), 0);
    for (Index i = 0; i < count; ++i) bins[i] = serpentine(records[i].position);
    for (Index i = 0; i < count; ++i) ++next[bins[i]];
    std::uint32_t slot = range.begin;
    for (std::uint32_t& bin : next) slot += std::exchange(bin, slot);
    for (Index i = 0; i < count; ++i) put(records[i], next[bins[i]]++);
  }

 private:
  static constexpr int most_ranked = 64;

  // So few clusters make one column. Counting the points before each sorts them without a branch.
  void write_in_line(Range range) const {
    const Record<D>* records = records_.at(range.begin);
    const auto count = static_cast<int>(range.size());
    const Bounds<D> bounds(records, count);
    const Vector<D> extent = bounds.extent();
    const int axis = longest_axis<D>(extent);
    const double scale = 0x1p20 / (extent[axis] + 1e-290);
    // The numbers break the ties.
    std::int32_t keys[most_ranked + lanes<std::int32_t>];
    for (int i = 0; i < count; ++i) {
      const double place = (records[i].position[axis] - bounds.low[axis]) * scale;
      keys[i] = static_cast<std::int32_t>(place) * most_ranked + i;
    }
    store(zeros<std::int32_t>(), keys + count);
    std::int32_t before[most_ranked];
    for (int i = 0; i < count; i += lanes<std::int32_t>) {
      const auto own = load(keys + i);
      auto sum = zeros<std::int32_t>();
      for (int j = 0; j < count; ++j)
        sum = sum - hn::VecFromMask(Tag<std::int32_t>(), hn::Lt(splat(keys[j]), own));
      store(sum, before + i);
    }
    for (int i = 0; i < count; ++i) put(records[i], range.begin + before[i]);
  }

  void put(const Record<D>& record, Index slot) const {
    PDMK_UNROLL for (int k = 0; k < D; ++k) coordinates_[k][slot] = record.position[k];
    indices_[slot] = record.index;
    if (slot >= records_.first_image) shifts_[slot] = record.tag;
  }

  SlotRecords<D> records_;
  int cluster_size_;
  std::array<double*, D> coordinates_{};
  std::uint32_t* indices_;
  std::uint32_t* shifts_;
};

}  // namespace

template <int D>
void lay_out_leaves(Tree<D>& tree, const SlotRecords<D>& records, int cluster_size,
                    Executor& executor) {
  const LeafWriter<D> writer(tree, records, cluster_size);
  executor.for_each(std::ssize(tree.blocks), [&](Index block, int) {
    List<std::uint32_t> bins;
    List<std::uint32_t> next;
    tree.for_leaves(tree.blocks[block], [&](int level, std::int32_t leaf) {
      for (const Range slots : tree.levels[level].boxes[leaf].slots.values) {
        writer.write(slots, bins, next);
      }
    });
  });
  executor.count_traffic(2.0 * sizeof(Record<D>) * static_cast<double>(tree.slots()));
}

template void lay_out_leaves<2>(Tree<2>&, const SlotRecords<2>&, int, Executor&);
template void lay_out_leaves<3>(Tree<3>&, const SlotRecords<3>&, int, Executor&);

}  // namespace pdmk
