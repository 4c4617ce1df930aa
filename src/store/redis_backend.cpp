// The entries are one hash, whose fields are their keys in decimal.

#include <fmt/format.h>

#include <deque>

#include "redis_client.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::store {

namespace {

// KEYS: the holder, the hash to write, and the one that it is to become.
// ARGV: who writes, whether the hash is begun anew, and then fields and values.
constexpr std::string_view write_script = R"(
if redis.call('GET', KEYS[1]) ~= ARGV[1] then return redis.error_reply('the lease is not ours') end
if ARGV[2] == 'anew' then redis.call('UNLINK', KEYS[2])
elseif redis.call('EXISTS', KEYS[2]) == 0 then return redis.error_reply('the entries are gone') end
for i = 3, #ARGV, 2 do
  if ARGV[i + 1] == '' then redis.call('HDEL', KEYS[2], ARGV[i])
  else redis.call('HSET', KEYS[2], ARGV[i], ARGV[i + 1]) end
end
if KEYS[3] ~= KEYS[2] then redis.call('UNLINK', KEYS[3]) redis.call('RENAME', KEYS[2], KEYS[3]) end
return 1)";

class RedisBackend final : public Backend {
 public:
  RedisBackend(const RedisSettings& settings, std::string holder)
      : client_(settings, std::chrono::seconds(2)), holder_(std::move(holder)) {}

  // In pieces, as any long command would keep Redis from renewing leases.
  Result<Entries, LoadFault> load() override {
    Entries entries;
    std::string cursor = "0";
    do {
      const auto reply = client_.run({"HSCAN", state_, cursor, "COUNT", "2000"});
      if (!reply) {
        const bool is_no_hash = reply.error().message.find("WRONGTYPE") != std::string::npos;
        return LoadFault{is_no_hash ? LoadFault::Kind::damaged : LoadFault::Kind::unavailable,
                         reply.error().message};
      }
      cursor = reply->at(0);
      for (std::size_t at = 1; at + 1 < reply->size(); at += 2) {
        const std::string& value = (*reply)[at + 1];
        entries[parse_number<Key>((*reply)[at]).value_or(0)].assign(value.begin(), value.end());
      }
    } while (cursor != "0");
    return entries;
  }

  // Everything goes into a draft, which then takes the place of the old entries in one step.
  Outcome write(const Entries& changes, bool replaces_all) override {
    constexpr std::size_t piece = 1000;
    const std::string& hash = replaces_all ? draft_ : state_;
    bool is_anew = replaces_all;
    for (auto next = changes.begin(); next != changes.end(); is_anew = false) {
      std::deque<std::string> fields;
      std::vector<std::string_view> command{"EVAL", write_script, "3",     holder_key_,
                                            hash,   hash,         holder_, is_anew ? "anew" : "on"};
      for (; next != changes.end() && (!replaces_all || fields.size() < piece); ++next) {
        if (!replaces_all || !next->second.empty()) {
          command.insert(command.end(),
                         {fields.emplace_back(std::to_string(next->first)), as_text(next->second)});
        }
      }
      command[5] = next == changes.end() ? state_ : hash;
      if (const auto reply = client_.run(command); !reply) {
        return reply.error();
      }
    }
    return Done{};
  }

  bool is_available() override {
    const auto holder = client_.run({"GET", holder_key_});
    return holder && *holder == RedisClient::Reply{holder_};
  }

  Result<std::string> set_aside() override {
    const std::string aside = fmt::format("{}.damaged.{}", state_, holder_);
    const auto renamed = client_.run({"RENAME", state_, aside});
    return renamed ? Result<std::string>("the Redis key " + aside) : renamed.error();
  }

 private:
  RedisClient client_;
  std::string holder_;
  std::string holder_key_ = client_.key(holder_key);
  std::string state_ = client_.key("state");
  std::string draft_ = client_.key("draft");
};

}  // namespace

std::unique_ptr<Backend> redis_backend(const RedisSettings& settings, std::string holder) {
  return std::make_unique<RedisBackend>(settings, std::move(holder));
}

}  // namespace sipigw::store
