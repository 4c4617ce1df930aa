#pragma once

#include <memory>

namespace sipigw::net {

/// Lets a method notice that a callback has destroyed its object.
class Lifetime {
 public:
  /// Expires with the object.
  std::weak_ptr<const void> observe() const { return token_; }

 private:
  std::shared_ptr<const void> token_ = std::make_shared<char>();
};

}  // namespace sipigw::net
