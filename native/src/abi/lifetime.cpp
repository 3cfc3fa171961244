// Versions, and the making and freeing of solvers.
#include <cstdlib>

#include "abi/boundary.hpp"
#include "support/machine.hpp"

using namespace pdmk;

namespace {

Settings to_settings(const pdmk_options& options) {
  require(options.dimension == 2 || options.dimension == 3, "The dimension is ", options.dimension,
          ", and must be 2 or 3.");
  require(options.threads >= 0 && options.threads <= 1024, "The thread count is ", options.threads,
          ", and must be from 1 to 1024.");
  require(options.tolerance == 0 || (options.tolerance >= 1e-14 && options.tolerance <= 0.1),
          "The tolerance is ", options.tolerance, ", and must be from 1e-14 to 0.1.");
  require(options.cutoff >= 0 && std::isfinite(options.cutoff), "The cutoff is ", options.cutoff,
          ", and must be positive and finite.");
  require(options.leaf_size >= 0, "The leaf size is negative: ", options.leaf_size, ".");
  require(options.memory_limit >= 0, "The memory limit is negative: ", options.memory_limit, ".");
  require(std::isfinite(options.kernel_factor), "The kernel factor is not finite.");
  require(options.expected_output >= PDMK_OUTPUT_POTENTIAL &&
              options.expected_output <= PDMK_OUTPUT_VIRIAL,
          "The expected output ", options.expected_output, " is not a pdmk_output.");
  require(options.expected_sets >= 0 && options.expected_sets <= most_sets,
          "The expected sets are ", options.expected_sets, ", and must be from 1 to ", most_sets,
          ".");
  require(options.targets_only == 0 || options.expected_output != PDMK_OUTPUT_VIRIAL,
          "The virial needs the field at the sources, which targets_only leaves out.");
  require(options.screening >= 0 && std::isfinite(options.screening), "The screening is ",
          options.screening, ", and must be zero or more, and finite.");

  Settings settings;
  settings.screening = options.screening;
  settings.expects_dipoles = options.expected_dipoles != 0;
  settings.threads = options.threads > 0 ? options.threads : available_processors();
  if (options.tolerance > 0) settings.tolerance = options.tolerance;
  settings.cutoff = options.cutoff;
  settings.leaf_size = options.leaf_size;
  settings.memory_limit = static_cast<double>(options.memory_limit);
  if (options.kernel_factor != 0) settings.kernel_factor = options.kernel_factor;
  settings.background = options.background != 0;
  settings.expected_output = {
      options.expected_hessians != 0 ? 2 : std::min(options.expected_output, 1),
      options.expected_output == PDMK_OUTPUT_VIRIAL};
  settings.targets_only = options.targets_only != 0;
  settings.expected_sets = std::max(options.expected_sets, 1);
  if (const char* path = std::getenv("PDMK_TASK_LOG")) settings.task_log = path;
  return settings;
}

}  // namespace

int32_t pdmk_abi_version(void) { return PDMK_ABI_VERSION; }

const char* pdmk_version(void) { return PDMK_VERSION_STRING; }

const char* pdmk_cpu_level(void) { return PDMK_CPU_LEVEL_STRING; }

pdmk_status pdmk_create(const pdmk_options* options, pdmk_solver** solver) {
  return boundary::guarded([&] {
    require(solver != nullptr, "The place for the solver is null.");
    *solver = nullptr;
    const pdmk_options given = boundary::read_struct(options);
    const Settings settings = to_settings(given);
    *solver = given.dimension == 2 ? new pdmk_solver(std::integral_constant<int, 2>(), settings)
                                   : new pdmk_solver(std::integral_constant<int, 3>(), settings);
  });
}

pdmk_status pdmk_destroy(pdmk_solver* solver) {
  return boundary::guarded([&] {
    if (solver != nullptr) boundary::acquire(*solver);
    delete solver;
  });
}
