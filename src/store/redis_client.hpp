#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "sipigw/store/redis.hpp"

struct redisContext;  // NOLINT(readability-identifier-naming): it is hiredis's

namespace sipigw::store {

/// A blocking connection to the master, which is found and made anew after any failure.
class RedisClient {
 public:
  /// A reply's values in order, however they are nested; numbers in decimal, and nil left out.
  using Reply = std::vector<std::string>;

  RedisClient(RedisSettings settings, Duration timeout)
      : settings_(std::move(settings)), timeout_(timeout) {}

  Result<Reply> run(const std::vector<std::string_view>& command);
  /// They share a hash tag, and so a slot.
  std::string key(std::string_view name) const {
    return "{" + settings_.pair + "}:" + std::string(name);
  }

 private:
  struct Closer {
    void operator()(redisContext* context) const;
  };
  using Connection = std::unique_ptr<redisContext, Closer>;

  Result<Connection> connect(const Endpoint& server, const std::string& password) const;
  Result<Endpoint> find_master();

  RedisSettings settings_;
  Duration timeout_;
  Connection connection_;
};

/// The holder of the last lease, which stays when that runs out.
inline constexpr std::string_view holder_key = "holder";

std::unique_ptr<Backend> redis_backend(const RedisSettings& settings, std::string holder);

}  // namespace sipigw::store
