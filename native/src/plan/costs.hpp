// What each piece of work costs, in nanoseconds of the machine on which it was fitted.
//
// Only ratios matter. The model counts the pieces with the pack width of this build, and is linear
// in every cost, so one table serves every CPU level and least squares can refit it.
#pragma once

namespace pdmk {

struct Costs {
  // Set-up.
  double partition = 9;    // sorting one point into the children of its box
  double image = 40;       // making and sorting one
  double root_cube = 1.5;  // empty or not

  // Direct sums.
  double pair_operation = 0.1785;  // on a pack
  double meeting = 12;             // of a group with a cluster
  double meeting_value = 3;        // for each value of each channel
  double candidate = 2;            // testing a cluster for reach
  double candidate_pack = 2;       // for each pack of members
  double group = 300;
  double colleague = 11;  // of a group
  double slot_value = 2;  // for each value of each channel

  // Expansions.
  double proxy_point = 12;
  double proxy_operation = 0.221;
  double split_box_2d = 1000;
  double split_box_3d = 6000;
  double transfer_operation = 0.442;
  double expansion_pack = 0.6;  // adding one of a colleague's

  // The far field.
  double window_point = 3;
  double weight_operation = 0.17;
  double stencil = 7;
  double tile = 0.275;
  double uncached_tile = 0.25;  // more, past the first-level cache
  double row = 0.45;            // of a narrow window, in place of those three
  double node_pack = 6;         // transforms along the first axis
  double band_pack = 10;        // and along the others, of the modes inside the band

  // A general NUFFT, for each transform.
  double nufft_node = 70;
  double nufft_stencil_node = 0.3;

  // Memory that is touched for the first time, and then streamed through a few more.
  double fresh_byte = 0.55;
};

}  // namespace pdmk
