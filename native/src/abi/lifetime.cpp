// Versions, and the making and freeing of solvers.
#include <cstdlib>
#include <memory>
#include <string_view>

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
  settings.forces_only = options.forces_only != 0;
  settings.adapts_to_charges = options.adapt_to_charges != 0;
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

Ranks to_ranks(const pdmk_transport* given, boundary::Call call) {
  const pdmk_transport transport = boundary::read_struct(given);
  require(transport.rank >= 0 && transport.rank < transport.size, "The transport has the rank ",
          transport.rank, " of ", transport.size, ".");
  require(transport.exchange != nullptr && transport.gather != nullptr,
          "A callback of the transport is null.");
  const auto exchange = [transport](const void* send, const Transport::Ranges& sent, void* receive,
                                    const Transport::Ranges& received) {
    return transport.exchange(transport.context, send, sent.offsets.data(), sent.bytes.data(),
                              receive, received.offsets.data(), received.bytes.data()) == 0;
  };
  const auto gather = [transport](const void* send, Index bytes, void* receive) {
    return transport.gather(transport.context, send, bytes, receive) == 0;
  };
  Ranks ranks({transport.rank, transport.size, exchange, gather});
  ranks.enter(static_cast<int>(call));
  return ranks;
}

void require_same_options(int dimension, const Settings& settings, Ranks& ranks) {
  const auto same = [&](auto value, const char* what) {
    ranks.require_same(static_cast<double>(value), what);
  };
  ranks.require_same(std::hash<std::string_view>()(PDMK_VERSION_STRING PDMK_CPU_LEVEL_STRING),
                     "the library's version or CPU level; PDMK_CPU_LEVEL caps that");
  same(dimension, "the dimension");
  same(settings.tolerance, "the tolerance");
  same(settings.cutoff, "the cutoff");
  same(settings.leaf_size, "the leaf size");
  same(settings.kernel_factor, "the units");
  same(settings.background, "the background");
  same(settings.screening, "the screening");
  same(settings.forces_only, "whether only the forces are wanted");
  same(settings.adapts_to_charges, "whether to adapt to the charges");
  same(settings.targets_only, "whether only the targets are wanted");
  ranks.require_same(
      std::array{settings.expected_output.derivatives, settings.expected_output.has_virial ? 1 : 0,
                 settings.expected_sets, settings.expects_dipoles ? 1 : 0},
      "the expected outputs, sets or dipoles");
}

void share_the_machine(const pdmk_options& options, Settings& settings, Ranks& ranks) {
  const std::vector<Seat> seats = ranks.gather(seat());
  const Seat own = seats[ranks.rank()];
  if (options.threads == 0)
    settings.threads =
        std::max(1, settings.threads / static_cast<int>(std::ranges::count(seats, own)));
  if (options.memory_limit == 0)
    settings.memory_limit =
        available_memory() / static_cast<double>(std::ranges::count(seats, own.host, &Seat::host));
}

void create(const pdmk_options* options, Ranks ranks, pdmk_solver** solver) {
  std::unique_ptr<pdmk_solver> made;
  if (solver != nullptr) *solver = nullptr;
  ranks.together([&] {
    require(solver != nullptr, "The place for the solver is null.");
    const pdmk_options given = boundary::read_struct(options);
    Settings settings = to_settings(given);
    if (!ranks.is_alone()) {
      require_same_options(given.dimension, settings, ranks);
      share_the_machine(given, settings, ranks);
    }
    made = given.dimension == 2
               ? std::make_unique<pdmk_solver>(std::integral_constant<int, 2>(), settings, ranks)
               : std::make_unique<pdmk_solver>(std::integral_constant<int, 3>(), settings, ranks);
  });
  if (solver != nullptr) *solver = made.release();
}

}  // namespace

int32_t pdmk_abi_version(void) { return PDMK_ABI_VERSION; }

const char* pdmk_version(void) { return PDMK_VERSION_STRING; }

const char* pdmk_cpu_level(void) { return PDMK_CPU_LEVEL_STRING; }

pdmk_status pdmk_create(const pdmk_options* options, pdmk_solver** solver) {
  return boundary::guarded([&] { create(options, Ranks(), solver); });
}

pdmk_status pdmk_create_on_ranks(const pdmk_options* options, const pdmk_transport* transport,
                                 pdmk_solver** solver) {
  return boundary::guarded(
      [&] { create(options, to_ranks(transport, boundary::Call::create), solver); });
}

pdmk_status pdmk_share_status(const pdmk_transport* transport, pdmk_status status,
                              const char* message) {
  return boundary::guarded([&] {
    to_ranks(transport, boundary::Call::share_status).together([&] {
      if (status != PDMK_OK)
        fail(boundary::fault_of(status), message != nullptr ? message : "It failed.");
    });
  });
}

pdmk_status pdmk_destroy(pdmk_solver* solver) {
  return boundary::guarded([&] {
    if (solver != nullptr) boundary::acquire(*solver);
    delete solver;
  });
}
