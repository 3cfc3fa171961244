#include "refit.hpp"

#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <stdexcept>

namespace pdmk::testing {
namespace {

namespace fs = std::filesystem;

// In the checkout under which this program was built.
fs::path find_source(const fs::path& program, const std::string& table) {
  const fs::path name = table == "costs" ? "costs.hpp" : "margins.cpp";
  for (fs::path folder = fs::absolute(program); folder.has_relative_path();) {
    folder = folder.parent_path();
    if (fs::exists(folder / "native/src/plan" / name)) return folder / "native/src/plan" / name;
  }
  throw std::runtime_error("No folder above this program has native/src/plan/" + name.string());
}

void replace_file(const fs::path& path, const std::string& text) {
  const fs::path draft = path.string() + ".new";
  std::ofstream file(draft, std::ios::binary);
  file << text;
  file.close();
  if (!file) throw std::runtime_error("Could not write " + draft.string());
  fs::rename(draft, path);
}

}  // namespace

void refit(std::span<char* const> arguments) {
  const std::string table = arguments.size() > 2 ? arguments[2] : "";
  const std::string option = arguments.size() > 3 ? arguments[3] : "";
  if ((table != "margins" && table != "multipoles" && table != "costs") || arguments.size() > 4 ||
      (!option.empty() && option != "--quick" && option != "--write")) {
    throw std::invalid_argument(
        "Usage: refit margins|multipoles|costs [--quick | --write]. A quick run sees too little to "
        "write.");
  }
  const fs::path path = find_source(arguments[0], table);
  std::ifstream file(path, std::ios::binary);
  const std::string source(std::istreambuf_iterator<char>(file), {});
  if (source.empty()) throw std::runtime_error("Could not read " + path.string());
  file.close();

  const auto measure = table == "costs"     ? refit_costs
                       : table == "margins" ? refit_margins
                                            : refit_multipoles;
  const std::string refitted = measure(source, option == "--quick");
  if (option != "--write") return;
  replace_file(path, refitted);
  std::printf("\nWrote %s. Run clang-format -i on it, and check it with `bench %s`.\n",
              path.string().c_str(), table == "costs" ? "sweep" : "calibrate");
}

}  // namespace pdmk::testing
