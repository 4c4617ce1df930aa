#pragma once

#include <string>
#include <utility>
#include <variant>

namespace sipigw {

/// Why something failed, in words fit for an operator's log.
struct Error {
  std::string message;
};

/// A value, or the reason why there is none. Reading the absent side throws.
template <typename T, typename E = Error>
class [[nodiscard]] Result {
 public:
  Result(T value) : content_(std::in_place_index<0>, std::move(value)) {}
  Result(E error) : content_(std::in_place_index<1>, std::move(error)) {}

  bool ok() const { return content_.index() == 0; }
  explicit operator bool() const { return ok(); }

  T& operator*() & { return std::get<0>(content_); }
  const T& operator*() const& { return std::get<0>(content_); }
  T operator*() && { return std::get<0>(std::move(content_)); }
  T* operator->() { return &std::get<0>(content_); }
  const T* operator->() const { return &std::get<0>(content_); }

  const E& error() const { return std::get<1>(content_); }

 private:
  std::variant<T, E> content_;
};

/// The value of an operation that yields nothing but success.
struct Done {};
using Outcome = Result<Done>;

}  // namespace sipigw
