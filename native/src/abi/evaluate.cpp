// The two evaluations.
#include <cstdint>

#include "abi/boundary.hpp"

using namespace pdmk;

namespace {

struct NamedArray {
  const char* name;
  const double* values;
  Index count;

  bool overlaps(const NamedArray& other) const {
    if (values == nullptr || other.values == nullptr || count == 0 || other.count == 0)
      return false;
    const auto end = [](const NamedArray& array) {
      return reinterpret_cast<std::uintptr_t>(array.values) + array.count * sizeof(double);
    };
    return reinterpret_cast<std::uintptr_t>(values) < end(other) &&
           reinterpret_cast<std::uintptr_t>(other.values) < end(*this);
  }
};

template <int D>
void require_disjoint(const double* charges, const pdmk_results& results, Index per_source,
                      Index per_target) {
  const std::array<NamedArray, 7> arrays{{
      {"charges", charges, per_source},
      {"potentials", results.potentials, per_source},
      {"gradients", results.gradients, D * per_source},
      {"forces", results.forces, D * per_source},
      {"target potentials", results.target_potentials, per_target},
      {"target gradients", results.target_gradients, D * per_target},
      {"virial", results.virial, Index{D} * D},
  }};
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      require(!arrays[i].overlaps(arrays[j]), "The arrays of the ", arrays[j].name, " and the ",
              arrays[i].name, " overlap.");
    }
  }
}

template <class Scalar>
pdmk_status evaluate(pdmk_solver* solver, Index count, const double* charges,
                     pdmk_results* results) {
  return boundary::with_solver(solver, [&]<int D>(Solver<D>& core) {
    boundary::require_array(count, charges, "charges");
    boundary::checked_size(results);
    const Tree<D>& tree = core.tree();
    require(count == tree.source_count, "There are ", count, " charges for ", tree.source_count,
            " sources.");
    require_disjoint<D>(charges, *results, parts_of<Scalar> * count,
                        parts_of<Scalar> * tree.target_count);
    const auto typed = [](double* values) { return reinterpret_cast<Scalar*>(values); };
    const Summary summary = core.evaluate(
        std::span(reinterpret_cast<const Scalar*>(charges), count),
        Destinations<Scalar>{typed(results->potentials), typed(results->gradients),
                             typed(results->forces), typed(results->target_potentials),
                             typed(results->target_gradients), results->virial});
    results->energy = summary.energy;
    results->net_charge[0] = summary.net_charge.real();
    results->net_charge[1] = summary.net_charge.imag();
    results->coincident_pairs = summary.coincident_pairs;
  });
}

}  // namespace

pdmk_status pdmk_evaluate(pdmk_solver* solver, int64_t count, const double* charges,
                          pdmk_results* results) {
  return evaluate<double>(solver, count, charges, results);
}

pdmk_status pdmk_evaluate_complex(pdmk_solver* solver, int64_t count, const double* charges,
                                  pdmk_results* results) {
  return evaluate<Complex>(solver, count, charges, results);
}
