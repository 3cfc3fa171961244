// The way of some items to other ranks, and of the answers back.
#pragma once

#include <numeric>

#include "support/executor.hpp"

namespace pdmk {

// Items arrive in the order of their ranks, and within a rank in their own.
class Route {
 public:
  Route() = default;

  // Item i goes to the rank destination(i).
  template <class Destination>
  Route(Index items, Destination destination, Ranks& ranks)
      : order_(items), sent_(ranks.size() + 1) {
    for (Index i = 0; i < items; ++i) ++sent_[destination(i)];
    std::exclusive_scan(sent_.begin(), sent_.end(), sent_.begin(), Index{0});
    Firsts next = sent_;
    for (Index i = 0; i < items; ++i)
      order_[next[destination(i)]++] = static_cast<std::uint32_t>(i);
    received_ = ranks.incoming(sent_);
  }

  Index items() const { return std::ssize(order_); }
  Index arrivals() const { return received_.empty() ? 0 : received_.back(); }

  // write(item, values) gives an item's values, of which each has so many.
  template <class T, class Write>
  void send(Index width, Write write, T* arrived, Buffer& staging, Executor& executor) const {
    T* values = staging.reserve<T>(width * items());
    for_items(width, executor, [&](Index place) { write(order_[place], values + width * place); });
    executor.ranks().exchange(values, sent_, arrived, received_, width);
  }

  // read(item, values) takes what its rank has answered.
  template <class T, class Read>
  void answer(Index width, const T* answers, Read read, Buffer& staging, Executor& executor) const {
    T* values = staging.reserve<T>(width * items());
    executor.ranks().exchange(answers, received_, values, sent_, width);
    for_items(width, executor, [&](Index place) { read(order_[place], values + width * place); });
  }

  // The same two, for one value of each item.
  template <class Value>
  auto send(Value value_of, Executor& executor) const {
    using T = decltype(value_of(Index{}));
    List<T> arrived(arrivals());
    Buffer staging;
    send<T>(
        1, [&](Index item, T* value) { *value = value_of(item); }, arrived.data(), staging,
        executor);
    return arrived;
  }

  template <class Value>
  auto answer(Value answer_to, Executor& executor) const {
    using T = decltype(answer_to(Index{}));
    List<T> answers(arrivals());
    for (Index arrival = 0; arrival < arrivals(); ++arrival) answers[arrival] = answer_to(arrival);
    List<T> by_item(items());
    Buffer staging;
    answer<T>(
        1, answers.data(), [&](Index item, const T* value) { by_item[item] = *value; }, staging,
        executor);
    return by_item;
  }

 private:
  template <class Visit>
  void for_items(Index width, Executor& executor, Visit visit) const {
    executor.for_ranges(items(), divide_up(8 * points_per_task, width),
                        [&](Index begin, Index end, int) {
                          for (Index place = begin; place < end; ++place) visit(place);
                        });
  }

  List<std::uint32_t> order_;  // the items, by their destinations
  Firsts sent_;
  Firsts received_;
};

}  // namespace pdmk
