// A process-wide cache of small immutable tables, which makes a second solver cheap to set up.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <tuple>

namespace pdmk {

// Guards every cache. A fork waits for it, so that no child finds it locked for good.
std::mutex& memo_mutex();

// What make() returns. The keys must determine it.
template <class Make, class... Keys>
auto remembered(Make make, Keys... keys) {
  using Value = std::invoke_result_t<Make>;
  constexpr std::size_t capacity = 32;
  const std::tuple key{keys...};
  std::unique_lock lock(memo_mutex());
  static std::map<std::tuple<Keys...>, std::shared_ptr<const Value>> values;
  if (const auto found = values.find(key); found != values.end()) return found->second;

  lock.unlock();
  std::shared_ptr<const Value> made(new Value(make()));
  lock.lock();
  if (values.size() == capacity) values.clear();
  return values.emplace(key, std::move(made)).first->second;
}

// The Value that is constructed from these arguments.
template <class Value, class... Arguments>
std::shared_ptr<const Value> memoized(Arguments... arguments) {
  return remembered([&] { return Value(arguments...); }, arguments...);
}

}  // namespace pdmk
