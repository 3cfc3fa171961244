// A process-wide cache of small immutable tables, which makes a second solver cheap to set up.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <tuple>

namespace pdmk {

// Guards every cache. A fork waits for it, so that no child finds it locked for good.
std::mutex& memo_mutex();

// The Value that is constructed from these arguments.
template <class Value, class... Arguments>
std::shared_ptr<const Value> memoized(Arguments... arguments) {
  constexpr std::size_t capacity = 32;
  const std::tuple key{arguments...};
  std::unique_lock lock(memo_mutex());
  static std::map<std::tuple<Arguments...>, std::shared_ptr<const Value>> values;
  if (const auto found = values.find(key); found != values.end()) return found->second;

  lock.unlock();
  auto made = std::make_shared<const Value>(arguments...);
  lock.lock();
  if (values.size() == capacity) values.clear();
  return values.emplace(key, std::move(made)).first->second;
}

}  // namespace pdmk
