// A model of weak scaling, from ranks that are threads of this process.
#pragma once

namespace pdmk {

void print_machines_model(double points_per_rank);

}  // namespace pdmk
