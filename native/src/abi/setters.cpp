// The calls that change what a solver holds.
#include <algorithm>

#include "abi/boundary.hpp"

using namespace pdmk;

namespace {

template <int D>
Matrix<D> to_matrix(const double* rows, int count = D) {
  Matrix<D> matrix{};
  for (int i = 0; i < count; ++i) std::copy_n(rows + D * i, D, matrix[i].begin());
  return matrix;
}

void require_success(bool succeeded, const char* callback) {
  if (!succeeded) fail(Fault::callback_failed, "The ", callback, " callback failed.");
}

template <int D>
void fetch_shifts(const pdmk_callbacks& callbacks, double reach, std::vector<Shift<D>>& shifts) {
  shifts.resize(std::max<std::size_t>(shifts.size(), power(4, D)));
  for (int attempt = 0;; ++attempt) {
    const Index capacity = std::ssize(shifts);
    const Index count = callbacks.shifts(callbacks.context, reach,
                                         reinterpret_cast<std::int32_t*>(shifts.data()), capacity);
    require_success(count >= 0 && count < 1 << 28 && (count <= capacity || attempt == 0), "shifts");
    shifts.resize(count);
    if (count <= capacity) return;
  }
}

template <int D>
Hooks<D> to_hooks(const pdmk_callbacks& callbacks) {
  require((callbacks.nufft_prepare == nullptr) == (callbacks.nufft_execute == nullptr),
          "The callbacks nufft_prepare and nufft_execute must be set together.");
  Hooks<D> hooks;
  if (callbacks.progress != nullptr) {
    hooks.progress = [=](Stage stage, double fraction) {
      return callbacks.progress(callbacks.context, static_cast<std::int32_t>(stage), fraction) != 0;
    };
  }
  if (callbacks.shifts != nullptr) {
    hooks.shifts = [=](double reach, std::vector<Shift<D>>& shifts) {
      fetch_shifts<D>(callbacks, reach, shifts);
    };
  }
  if (callbacks.nufft_execute == nullptr) return hooks;
  hooks.nufft.prepare = [=](const Index* modes, Index count, const double* angles,
                            double tolerance) {
    require_success(
        callbacks.nufft_prepare(callbacks.context, modes, count, angles, tolerance) == 0,
        "nufft_prepare");
  };
  hooks.nufft.execute = [=](int type, Complex* values, Complex* coefficients) {
    require_success(
        callbacks.nufft_execute(callbacks.context, type, reinterpret_cast<double*>(values),
                                reinterpret_cast<double*>(coefficients)) == 0,
        "nufft_execute");
  };
  return hooks;
}

}  // namespace

pdmk_status pdmk_set_callbacks(pdmk_solver* solver, const pdmk_callbacks* callbacks) {
  return boundary::with_solver(solver, [&]<int D>(Solver<D>& core) {
    core.set_hooks(callbacks != nullptr ? to_hooks<D>(boundary::read_struct(callbacks))
                                        : Hooks<D>{});
  });
}

pdmk_status pdmk_set_cell(pdmk_solver* solver, const double* vectors) {
  return boundary::on_all_ranks(solver, boundary::Call::set_cell, [&]<int D>(Solver<D>& core) {
    boundary::require_array(D, vectors, "lattice vectors");
    core.set_cell(Cell<D>::from_basis(to_matrix<D>(vectors)));
  });
}

pdmk_status pdmk_set_open_cell(pdmk_solver* solver, int32_t periodic_count, const double* vectors) {
  return boundary::on_all_ranks(solver, boundary::Call::set_cell, [&]<int D>(Solver<D>& core) {
    require(periodic_count >= 0 && periodic_count < D, "An open cell in ", D, "D has from 0 to ",
            D - 1, " periodic vectors, not ", periodic_count, ".");
    boundary::require_array(periodic_count, vectors, "lattice vectors");
    core.set_cell(Cell<D>::from_basis(to_matrix<D>(vectors, periodic_count), periodic_count));
  });
}

pdmk_status pdmk_set_frame(pdmk_solver* solver, const pdmk_frame* frame) {
  return boundary::on_all_ranks(solver, boundary::Call::set_cell, [&]<int D>(Solver<D>& core) {
    const pdmk_frame given = boundary::read_struct(frame);
    core.set_cell({to_matrix<D>(given.axes), to_matrix<D>(given.vectors), given.length_unit});
  });
}

pdmk_status pdmk_set_points(pdmk_solver* solver, int64_t source_count, const double* sources,
                            int64_t target_count, const double* targets) {
  return boundary::on_all_ranks(solver, boundary::Call::set_points, [&]<int D>(Solver<D>& core) {
    boundary::require_array(source_count, sources, "sources");
    boundary::require_array(target_count, targets, "targets");
    core.set_points({source_count, sources, target_count, targets});
  });
}

pdmk_status pdmk_set_bloch(pdmk_solver* solver, const double* bloch) {
  return boundary::on_all_ranks(solver, boundary::Call::set_bloch, [&]<int D>(Solver<D>& core) {
    std::optional<Vector<D>> vector;
    if (bloch != nullptr) std::copy_n(bloch, D, vector.emplace().begin());
    core.set_bloch(vector);
  });
}

pdmk_status pdmk_set_scaled_pairs(pdmk_solver* solver, int64_t count, const int32_t* pairs,
                                  const double* scales) {
  return boundary::on_all_ranks(solver, boundary::Call::set_pairs, [&]<int D>(Solver<D>& core) {
    boundary::require_array(count, pairs, "pairs");
    core.set_scaled_pairs({pairs, static_cast<std::size_t>(2 * count)}, scales);
  });
}

pdmk_status pdmk_set_scaled_pairs64(pdmk_solver* solver, int64_t count, const int64_t* pairs,
                                    const double* scales) {
  return boundary::on_all_ranks(solver, boundary::Call::set_pairs, [&]<int D>(Solver<D>& core) {
    boundary::require_array(count, pairs, "pairs");
    core.set_scaled_pairs64({pairs, static_cast<std::size_t>(2 * count)}, scales);
  });
}
