// The calls that describe the plan and the tree.
#include <algorithm>

#include "abi/boundary.hpp"

using namespace pdmk;

static_assert(stage_count == PDMK_STAGE_COUNT &&
              static_cast<int>(Stage::store) == PDMK_STAGE_STORE);

namespace {

template <int D>
void write_position(const Cell<D>& cell, Vector<D> framed, double* position) {
  add_scaled(framed, 1, cell.origin);
  for (const double coordinate : cell.to_caller(framed)) *position++ = coordinate * cell.unit;
}

template <int D>
Index box_count(const Tree<D>& tree) {
  Index count = 0;
  for (const Level<D>& level : tree.levels) count += level.boxes.size();
  return count;
}

template <int D>
pdmk_plan describe(const Solver<D>& solver) {
  const Tree<D>& tree = solver.tree();
  const Configuration<D>& configuration = solver.configuration();
  pdmk_plan plan{};
  plan.cutoff = tree.root.cutoff * tree.cell.unit;
  plan.leaf_size = solver.plan().shape.leaf_size;
  plan.levels = static_cast<std::int32_t>(tree.levels.size());
  plan.threads = solver.executor().threads();
  plan.images = tree.slots_of[Role::image].size();
  plan.boxes = box_count(tree);
  plan.memory = static_cast<std::int64_t>(configuration.largest_bytes);
  plan.bandwidth = configuration.accuracy.bandwidth();
  plan.window_width = configuration.grid.window_width;
  plan.proxy_order = configuration.accuracy.orders.downward.parent;
  plan.grid[2] = plan.root_cubes[2] = 1;
  Vector<D> origin;
  for (Index k = 0; k < D; ++k) {
    plan.grid[k] = configuration.grid.nodes[k];
    plan.root_cubes[k] = tree.root.counts[k];
    origin[k] = static_cast<double>(tree.root.first[k] - 1) * tree.root.cutoff;
    std::copy_n(tree.cell.axes[k].begin(), D, plan.root_axes + D * k);
  }
  write_position<D>(tree.cell, origin, plan.root_origin);
  std::copy_n(solver.executor().seconds().begin(), stage_count, plan.seconds);
  return plan;
}

}  // namespace

pdmk_status pdmk_get_plan(pdmk_solver* solver, pdmk_plan* plan) {
  return boundary::with_solver(solver, [&](const auto& core) {
    const Index size = boundary::checked_size(plan);
    pdmk_plan whole = describe(core);
    whole.struct_size = size;
    boundary::write_struct(whole, plan);
  });
}

pdmk_status pdmk_get_usage(pdmk_solver* solver, pdmk_usage* usage) {
  return boundary::with_solver(solver, [&](const auto& core) {
    const MemoryLedger& ledger = core.ledger();
    boundary::write_struct(pdmk_usage{boundary::checked_size(usage), ledger.bytes(),
                                      ledger.peak_bytes(), ledger.buffers_grown()},
                           usage);
  });
}

pdmk_status pdmk_get_boxes(pdmk_solver* solver, int64_t count, pdmk_box* boxes) {
  return boundary::with_solver(solver, [&]<int D>(const Solver<D>& core) {
    boundary::require_array(count, boxes, "boxes");
    const Tree<D>& tree = core.tree();
    require(count <= box_count(tree), "The tree has ", box_count(tree), " boxes, not ", count, ".");
    const Index size = count > 0 ? boundary::checked_size(boxes) : 0;
    auto* next = reinterpret_cast<std::byte*>(boxes);
    for (int level = 0; count > 0; ++level) {
      for (const Box<D>& box : tree.levels[level].boxes) {
        if (count-- == 0) return;
        pdmk_box described{size,
                           {},
                           tree.levels[level].side * tree.cell.unit,
                           box.count(Role::source) + box.count(Role::target),
                           box.count(Role::image),
                           level,
                           box.is_leaf() ? 1 : 0};
        write_position<D>(tree.cell, tree.center(level, box), described.center);
        boundary::write_struct(described, std::exchange(next, next + size));
      }
    }
  });
}
