// The processes that share one problem. One process is the case of one rank, for which every call
// here is free.
//
// Before each use of the transport the ranks agree that none has failed. A rank that has failed
// says so in place of whichever agreement the others reach next, so nobody waits for ever.
#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "support/buffer.hpp"
#include "support/error.hpp"

namespace pdmk {

// As pdmk_transport. The callbacks return whether they succeeded.
struct Transport {
  struct Ranges {
    std::vector<Index> offsets;
    std::vector<Index> bytes;
  };

  int rank = 0;
  int size = 1;
  std::function<bool(const void* send, const Ranges& sent, void* receive, const Ranges& received)>
      exchange;
  std::function<bool(const void* send, Index bytes, void* receive)> gather;
};

// An error that all the ranks throw.
class SharedError : public Error {
 public:
  SharedError(Fault fault, const std::string& message, bool is_own)
      : Error(fault, message), is_own_(is_own) {}
  // Whether this rank was among those that failed.
  bool is_own() const { return is_own_; }

 private:
  bool is_own_;
};

// Where each rank's items begin in an array, and where the last's end.
using Firsts = std::vector<Index>;

class Ranks {
 public:
  explicit Ranks(Transport transport = {});

  int rank() const { return transport_.rank; }
  int size() const { return transport_.size; }
  bool is_alone() const { return size() == 1; }

  // Ranks that are in different calls are refused.
  void enter(int call) { call_ = call; }

  // Runs a step on all the ranks. It returns on all, or throws one error on all.
  template <class Step>
  void together(Step step) {
    if (is_alone()) return step();
    try {
      step();
    } catch (const SharedError&) {
      throw;
    } catch (...) {
      share_failure();
    }
    agree();
  }

  // Throws if any rank has failed.
  void agree();

  template <class T>
  std::vector<T> gather(const T& own) {
    static_assert(std::is_trivially_copyable_v<T>);
    std::vector<T> all(size(), own);
    if (is_alone()) return all;
    agree();
    require_success(transport_.gather(&own, sizeof own, all.data()));
    return all;
  }

  // Calls add(total, part) in the order of the ranks, so that all get the same bits.
  template <class T, class Add>
  T combine(const T& own, Add add) {
    if (is_alone()) return own;
    std::vector<T> all = gather(own);
    for (int r = 1; r < size(); ++r) add(all[0], all[r]);
    return all[0];
  }

  template <class T>
  T sum(const T& own) {
    return combine(own, [](T& total, const T& part) {
      if constexpr (std::is_arithmetic_v<T>) {
        total += part;
      } else if constexpr (requires { total.add(part); }) {
        total.add(part);
      } else {
        add_scaled(total, 1, part);
      }
    });
  }

  double max(double own) {
    return combine(own, [](double& most, double part) { most = std::max(most, part); });
  }
  double min(double own) { return -max(-own); }
  bool any(bool own) { return max(own ? 1 : 0) > 0; }

  template <class T>
  void require_same(const T& own, const char* what) {
    if (is_alone()) return;
    const std::vector<T> all = gather(own);
    const auto other = std::ranges::find_if(all, [&](const T& each) { return each != all[0]; });
    if (other == all.end()) return;
    throw SharedError(
        Fault::invalid_argument,
        "Rank " + to_text(other - all.begin()) + " and rank 0 disagree on " + what + ".", true);
  }

  // Of arrays that have so many items on each rank.
  Firsts firsts_of(Index count);

  // All the ranks' items, in the order of the ranks.
  template <class T>
  List<T> concatenate(std::span<const T> own) {
    const Firsts firsts = firsts_of(std::ssize(own));
    List<T> all(firsts.back());
    const Transport::Ranges to_each{std::vector<Index>(size()),
                                    std::vector<Index>(size(), own.size_bytes())};
    exchange_bytes(own.data(), to_each, all.data(), ranges_of(firsts, sizeof(T)));
    return all;
  }

  // Where the items will lie that the others have for this rank.
  Firsts incoming(const Firsts& outgoing);

  // An item is so many values.
  template <class T>
  void exchange(const T* send, const Firsts& sent, T* receive, const Firsts& received,
                Index width = 1) {
    static_assert(std::is_trivially_copyable_v<T>);
    exchange_bytes(send, ranges_of(sent, width * sizeof(T)), receive,
                   ranges_of(received, width * sizeof(T)));
  }

 private:
  struct Status {
    int call;
    int fault;  // one more than the Fault, or zero
  };
  using Message = std::array<char, 448>;

  static Transport::Ranges ranges_of(const Firsts& firsts, Index item_bytes);
  void exchange_bytes(const void* send, Transport::Ranges sent, void* receive,
                      Transport::Ranges received);
  static void require_success(bool succeeded);
  // Call while the failure is being handled.
  void share_failure();
  void settle(int fault, const char* message);

  Transport transport_;
  int call_ = 0;
  // Taken beforehand, since the failure to be shared may be one to allocate.
  std::vector<Status> statuses_;
  std::vector<Message> messages_;
};

}  // namespace pdmk
