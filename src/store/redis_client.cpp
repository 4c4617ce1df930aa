#include "redis_client.hpp"

#include <fmt/format.h>
#include <hiredis/hiredis.h>

#include <algorithm>

#include "sipigw/base/text.hpp"

namespace sipigw::store {

namespace {

void flatten(const redisReply& reply, RedisClient::Reply& values) {
  if (reply.type == REDIS_REPLY_ARRAY) {
    for (const redisReply* const element : std::span(reply.element, reply.elements)) {
      flatten(*element, values);
    }
  } else if (reply.type == REDIS_REPLY_INTEGER) {
    values.push_back(std::to_string(reply.integer));
  } else if (reply.type != REDIS_REPLY_NIL) {
    values.emplace_back(reply.str, reply.len);
  }
}

Result<RedisClient::Reply> run_on(redisContext& connection,
                                  const std::vector<std::string_view>& command) {
  std::vector<const char*> words;
  std::vector<std::size_t> lengths;
  for (const std::string_view word : command) {
    words.push_back(
        word.empty() ? "" : word.data());  // NOLINT(bugprone-suspicious-stringview-data-usage)
    lengths.push_back(word.size());
  }
  const std::unique_ptr<void, void (*)(void*)> owned(
      redisCommandArgv(&connection, static_cast<int>(words.size()), words.data(), lengths.data()),
      freeReplyObject);
  const auto* const reply = static_cast<const redisReply*>(owned.get());
  if (reply == nullptr) {
    return Error{errno == EAGAIN ? "it does not answer" : connection.errstr};
  }
  if (reply->type == REDIS_REPLY_ERROR) {
    return Error{printable({reply->str, reply->len})};
  }
  RedisClient::Reply values;
  flatten(*reply, values);
  return values;
}

}  // namespace

void RedisClient::Closer::operator()(redisContext* context) const {
  redisFree(context);
}

Result<RedisClient::Connection> RedisClient::connect(const Endpoint& server,
                                                     const std::string& password) const {
  const timeval limit{timeout_.count() / 1000, timeout_.count() % 1000 * 1000};
  Connection connection(
      redisConnectWithTimeout(server.address.to_string().c_str(), server.port, limit));
  if (!connection || connection->err != 0 || redisSetTimeout(connection.get(), limit) != REDIS_OK) {
    return Error{fmt::format("{}: {}", server.to_string(),
                             connection ? connection->errstr : "out of memory")};
  }
  if (const auto admitted = password.empty() ? Reply() : run_on(*connection, {"AUTH", password});
      !admitted) {
    return Error{fmt::format("{}: {}", server.to_string(), admitted.error().message)};
  }
  return connection;
}

// The sentinel that has answered is asked first the next time.
Result<Endpoint> RedisClient::find_master() {
  std::vector<Endpoint>& servers = settings_.servers;
  if (settings_.sentinel_master.empty()) {
    return servers.front();
  }
  Error last;
  for (std::size_t tried = 0; tried < servers.size(); ++tried) {
    const auto sentinel = connect(servers.front(), settings_.sentinel_password);
    const auto reply =
        sentinel
            ? run_on(**sentinel, {"SENTINEL", "get-master-addr-by-name", settings_.sentinel_master})
            : sentinel.error();
    const auto address =
        reply && reply->size() == 2 ? IpAddress::parse(reply->front()) : std::nullopt;
    if (address) {
      return Endpoint{*address, parse_number<std::uint16_t>(reply->back()).value_or(0)};
    }
    last = reply ? Error{fmt::format("{} has no numeric address for the master '{}'",
                                     servers.front().to_string(), settings_.sentinel_master)}
                 : reply.error();
    std::rotate(servers.begin(), servers.begin() + 1, servers.end());
  }
  return last;
}

Result<RedisClient::Reply> RedisClient::run(const std::vector<std::string_view>& command) {
  if (!connection_) {
    const auto master = find_master();
    auto connection = master ? connect(*master, settings_.password) : master.error();
    if (!connection) {
      return Error{"Redis: " + connection.error().message};
    }
    connection_ = std::move(*connection);
  }
  auto reply = run_on(*connection_, command);
  if (!reply) {
    connection_.reset();  // It may have become a replica.
    return Error{"Redis: " + reply.error().message};
  }
  return reply;
}

}  // namespace sipigw::store
