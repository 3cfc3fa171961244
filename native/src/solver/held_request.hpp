// A rank's request, turned into one for the points that it holds.
#pragma once

#include "solver/charges.hpp"
#include "solver/domain.hpp"

namespace pdmk {

// Whatever one rank passes or asks for, all compute. A rank with no points may pass only nulls.
template <int D, class Scalar>
class HeldRequest {
 public:
  HeldRequest(const Request<Scalar>& given, Domain<D>& domain, Executor& executor)
      : given_(given), domain_(domain), executor_(executor) {
    executor.ranks().require_same(given.sets, "the number of sets of charges");
    lay_out();
    fetch(given.charges, "charge", 1, held_.charges);
    fetch(given.dipoles, "dipole", D, held_.dipoles);
  }

  const Request<Scalar>& request() const { return held_; }

  void return_results() const {
    for (const Array& array : arrays()) {
      const Scalar* held = held_.destinations.*array.member;
      Scalar* given = given_.destinations.*array.member;
      const Index width = array.width;
      for (int set = 0; held != nullptr && set < given_.sets; ++set) {
        const auto read = [&](Index item, const Scalar* values) {
          if (given != nullptr)
            std::copy_n(values, width, given + width * (set * array.route.items() + item));
        };
        array.route.answer(width, held + width * set * array.route.arrivals(), read,
                           domain_.staging, executor_);
      }
    }
    const Destinations<Scalar>& to = given_.destinations;
    if (to.virial != nullptr) std::ranges::copy(virials_, to.virial);
    if (to.energies != nullptr) std::ranges::copy(energies_, to.energies);
    if (to.net_charges != nullptr) std::ranges::copy(net_charges_, to.net_charges);
  }

 private:
  struct Array {
    Scalar* Destinations<Scalar>::*member;
    const Route& route;
    int width;
  };

  std::array<Array, 8> arrays() const {
    using To = Destinations<Scalar>;
    return {{{&To::potentials, domain_.sources, 1},
             {&To::gradients, domain_.sources, D},
             {&To::forces, domain_.sources, D},
             {&To::hessians, domain_.sources, D * D},
             {&To::torques, domain_.sources, torque_components(D)},
             {&To::target_potentials, domain_.targets, 1},
             {&To::target_gradients, domain_.targets, D},
             {&To::target_hessians, domain_.targets, D * D}}};
  }

  // Takes all the memory now, so that nothing fails while the results are written.
  void lay_out() {
    std::vector<const void*> pointers{given_.destinations.virial, given_.charges, given_.dipoles};
    for (const Array& array : arrays()) pointers.push_back(given_.destinations.*array.member);
    unsigned used = 0;
    for (std::size_t i = 0; i < pointers.size(); ++i) used |= pointers[i] != nullptr ? 1U << i : 0;
    used = executor_.ranks().combine(used, [](unsigned& all, unsigned part) { all |= part; });

    const auto for_used = [&](auto visit) {
      if ((used & 2) != 0) visit(held_.charges, domain_.sources, 1);
      if ((used & 4) != 0) visit(held_.dipoles, domain_.sources, D);
      for (unsigned bit = 8; const Array& array : arrays()) {
        if ((used & std::exchange(bit, 2 * bit)) != 0)
          visit(held_.destinations.*array.member, array.route, array.width);
      }
    };
    Index size = 1;
    Index staged = 0;
    for_used([&](const Scalar*, const Route& route, Index width) {
      size += given_.sets * width * route.arrivals();
      staged = std::max(staged, width * route.items());
    });
    domain_.staging.template reserve<Scalar>(staged);
    Scalar* next = domain_.held.template reserve<Scalar>(size);
    for_used([&](auto& pointer, const Route& route, Index width) {
      pointer = std::exchange(next, next + given_.sets * width * route.arrivals());
    });

    held_.sets = given_.sets;
    virials_.resize((used & 1) != 0 ? given_.sets * D * D : 0);
    energies_.resize(given_.sets);
    net_charges_.resize(given_.sets);
    held_.destinations.virial = virials_.empty() ? nullptr : virials_.data();
    held_.destinations.energies = energies_.data();
    held_.destinations.net_charges = net_charges_.data();
  }

  void fetch(const Scalar* given, const char* noun, int width, const Scalar* held) {
    const Route& route = domain_.sources;
    for (int set = 0; held != nullptr && set < given_.sets; ++set) {
      const Index count = given != nullptr ? width * route.items() : 0;
      const std::span values(given + set * count, count);
      // Checked here, where an error can give the caller's own index.
      total_charges(values, {noun, width, StrengthName::of(set, given_.sets)}, executor_);
      const auto write = [&](Index item, Scalar* to) {
        for (int k = 0; k < width; ++k)
          to[k] = values.empty() ? Scalar{} : values[width * item + k];
      };
      route.send(width, write, const_cast<Scalar*>(held) + route.arrivals() * width * set,
                 domain_.staging, executor_);
    }
  }

  const Request<Scalar>& given_;
  Domain<D>& domain_;
  Executor& executor_;
  Request<Scalar> held_{};
  List<double> virials_;
  List<double> energies_;
  List<Complex> net_charges_;
};

}  // namespace pdmk
