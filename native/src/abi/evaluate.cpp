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
                      Index per_target, Index sets) {
  const std::array<NamedArray, 13> arrays{{
      {"charges", charges, per_source},
      {"dipoles", results.dipoles, D * per_source},
      {"potentials", results.potentials, per_source},
      {"gradients", results.gradients, D * per_source},
      {"forces", results.forces, D * per_source},
      {"target potentials", results.target_potentials, per_target},
      {"target gradients", results.target_gradients, D * per_target},
      {"Hessians", results.hessians, D * D * per_source},
      {"target Hessians", results.target_hessians, D * D * per_target},
      {"torques", results.torques, torque_components(D) * per_source},
      {"virial", results.virial, sets * D * D},
      {"energies", results.energies, sets},
      {"net charges", results.net_charges, 2 * sets},
  }};
  // The two that are only read may overlap.
  for (std::size_t i = 2; i < arrays.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      require(!arrays[i].overlaps(arrays[j]), "The arrays of the ", arrays[j].name, " and the ",
              arrays[i].name, " overlap.");
    }
  }
}

template <class Scalar>
pdmk_status evaluate(pdmk_solver* solver, Index count, const double* charges,
                     pdmk_results* results) {
  const auto call =
      parts_of<Scalar> == 1 ? boundary::Call::evaluate : boundary::Call::evaluate_complex;
  return boundary::on_all_ranks(solver, call, [&]<int D>(Solver<D>& core) {
    pdmk_results whole = boundary::read_struct(results);
    boundary::require_array(count, whole.dipoles != nullptr ? whole.dipoles : charges, "charges");
    require(whole.sets >= 0 && whole.sets <= most_sets, "There are ", whole.sets,
            " sets of charges, and must be from 1 to ", most_sets, ".");
    const int sets = std::max(static_cast<int>(whole.sets), 1);
    static_cast<void>(core.tree());
    require(count == core.given_sources(), "There are ", count, " charges for ",
            core.given_sources(), " sources.");
    require_disjoint<D>(charges, whole, sets * parts_of<Scalar> * count,
                        sets * parts_of<Scalar> * core.given_targets(), sets);
    const auto typed = [](double* values) { return reinterpret_cast<Scalar*>(values); };
    const Summary summary = core.evaluate(Request<Scalar>{
        reinterpret_cast<const Scalar*>(charges),
        {typed(whole.potentials), typed(whole.gradients), typed(whole.forces),
         typed(whole.target_potentials), typed(whole.target_gradients), whole.virial,
         whole.energies, reinterpret_cast<Complex*>(whole.net_charges), typed(whole.hessians),
         typed(whole.target_hessians), typed(whole.torques)},
        sets,
        reinterpret_cast<const Scalar*>(whole.dipoles)});
    whole.energy = summary.energy;
    whole.net_charge[0] = summary.net_charge.real();
    whole.net_charge[1] = summary.net_charge.imag();
    whole.coincident_pairs = summary.coincident_pairs;
    boundary::write_struct(whole, results);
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
