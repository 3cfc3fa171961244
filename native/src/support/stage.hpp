// The stages of the work, as pdmk_stage numbers them.
#pragma once

namespace pdmk {

enum class Stage {
  plan,
  sort,
  tree,
  load,
  spread,
  fourier,
  interpolate,
  upward,
  plane_waves,
  downward,
  direct,
  store
};
inline constexpr int stage_count = 12;

}  // namespace pdmk
