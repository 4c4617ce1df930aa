#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sipigw/base/endpoint.hpp"
#include "sipigw/net/event_loop.hpp"

namespace sipigw::net {

/// Asks DNS without blocking, through c-ares. Each question gets one answer, from the event loop,
/// unless the resolver is destroyed first.
class Resolver {
 public:
  struct Addresses {
    std::vector<IpAddress> addresses;
    /// The shortest of their records'.
    Duration time_to_live{0};
    /// Why nothing is known of one family, although the other has been answered.
    std::optional<Error> ipv4_failure;
    std::optional<Error> ipv6_failure;
  };

  /// RFC 2782.
  struct Service {
    std::string host;
    std::uint16_t port = 0;
    std::uint16_t priority = 0;
    std::uint16_t weight = 0;
  };

  /// A NAPTR record (RFC 3403 4.1).
  struct Pointer {
    std::uint16_t order = 0;
    std::uint16_t preference = 0;
    std::string flags;
    std::string service;
    std::string expression;
    /// Empty for the root.
    std::string replacement;
  };

  /// Without `servers` it asks the system's.
  static Result<std::unique_ptr<Resolver>> open(EventLoop& loop,
                                                const std::vector<Endpoint>& servers);
  virtual ~Resolver() = default;

  /// A and AAAA records, or the entries of /etc/hosts; none if the name is known to have none.
  virtual void find_addresses(const std::string& host,
                              std::function<void(const Result<Addresses>&)> on_answer) = 0;
  /// The list is empty if the name is known to have no SRV record.
  virtual void find_services(
      const std::string& name,
      std::function<void(const Result<std::vector<Service>>&)> on_answer) = 0;
  /// The list is empty if the name is known to have no NAPTR record. A resolver that does not
  /// override this says so before it returns.
  virtual void find_pointers(
      const std::string& /*name*/,
      const std::function<void(const Result<std::vector<Pointer>>&)>& on_answer) {
    on_answer(std::vector<Pointer>());
  }
};

}  // namespace sipigw::net
