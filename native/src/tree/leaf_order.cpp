#include "tree/leaf_order.hpp"

#include <algorithm>
#include <utility>

#include "tree/bounds.hpp"

namespace pdmk {
namespace {

// Numbers the bins of a leaf along the serpentine.
template <int D>
class Serpentine {
 public:
  Serpentine(const Record<D>* records, Index count, int cluster_size) {
    const Bounds<D> bounds(records, count);
    const Vector<D> extent = bounds.extent();
    // The columns run along the longest axis, which comes last.
    const auto longest = std::max_element(extent.begin(), extent.end()) - extent.begin();
    const auto clusters = static_cast<double>(divide_up(count, cluster_size));
    const double length = extent[longest] + 1e-300;
    double volume = 1;  // in units of the longest extent
    for (const double side : extent) volume *= std::max(side / length, 1 / clusters);
    const double across = D == 3 ? std::cbrt(clusters / volume) : std::sqrt(clusters / volume);
    for (int i = 0; i < D; ++i) {
      const int axis = static_cast<int>((longest + 1 + i) % D);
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
