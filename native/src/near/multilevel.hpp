// The DMK passes over the levels: proxies up, plane waves between colleagues, proxies down.
#pragma once

#include "kernel/green.hpp"
#include "support/executor.hpp"
#include "tree/field.hpp"
#include "tree/tree.hpp"

namespace pdmk {

struct ProxyOrders {
  int parent;
  int child;
};

struct ExpansionOrders {
  double bandwidth;
  double wave_limit;  // the largest wavenumber of D_l, times the side of its children
  ProxyOrders upward;
  ProxyOrders downward;
};

// Adds the difference kernels of all levels to the channels.
template <int D, class Real>
void add_difference_kernels(const Tree<D>& tree, Green<D> green, ExpansionOrders orders,
                            Channels<D> channels, Output output, Buffer& storage,
                            Executor& executor);

// The bytes of storage that add_difference_kernels takes on one thread.
template <int D, class Real>
double expansion_bytes(const Tree<D>& tree, ExpansionOrders orders, Output output);

}  // namespace pdmk
