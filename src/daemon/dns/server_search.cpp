#include "server_search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "sipigw/base/text.hpp"

namespace sipigw::daemon {
namespace {

using sipmsg::Transport;
using Pointer = net::Resolver::Pointer;

std::string service_name(Transport transport, const std::string& host) {
  return transport == Transport::tls
             ? fmt::format("_sips._tcp.{}", host)
             : fmt::format("_sip._{}.{}", to_lower(via_name(transport)), host);
}

/// RFC 3263 4.1: the service's last letter is the first of UDP, TCP or SCTP.
bool leads_to(const Pointer& pointer, Transport transport) {
  const std::string service = transport == Transport::tls
                                  ? "SIPS+D2T"
                                  : fmt::format("SIP+D2{}", via_name(transport).front());
  return equals_ignoring_case(pointer.service, service) &&
         equals_ignoring_case(pointer.flags, "s") && !pointer.replacement.empty() &&
         pointer.expression.empty();  // RFC 3403 4.1: a record with both is in error.
}

std::optional<Error> failure_in(const Result<net::Resolver::Addresses>& answer) {
  if (!answer) {
    return answer.error();
  }
  return answer->ipv4_failure ? answer->ipv4_failure : answer->ipv6_failure;
}

}  // namespace

void ServerSearch::begin(net::Resolver& resolver, call::NamedPeer name, Report report) {
  resolver_ = &resolver;
  name_ = std::move(name);
  report_ = std::move(report);
  offers_.clear();
  findings_ = {};
  if (name_.port) {
    offers_.push_back({name_.transport, "", {{name_.host, *name_.port}}});
    return find_hosts();
  }
  if (name_.choices.empty()) {
    offers_.push_back({name_.transport, service_name(name_.transport, name_.host)});
    return find_services(name_.transport);
  }
  resolver.find_pointers(name_.host, [this](const Result<std::vector<Pointer>>& pointers) {
    if (pointers) {
      pointers_ = *pointers;
      knows_pointers_ = true;
    } else {
      findings_.failure = pointers.error();
      findings_.may_lack_preferred = !knows_pointers_;
    }
    follow_pointers();
  });
}

void ServerSearch::follow_pointers() {
  std::ranges::sort(pointers_, {}, [](const Pointer& each) {
    return std::tie(each.order, each.preference, each.service, each.replacement);
  });
  std::vector<Pointer> followed;
  for (Pointer& pointer : pointers_) {
    const auto transport = std::ranges::find_if(
        name_.choices, [&](Transport each) { return leads_to(pointer, each); });
    if (transport != name_.choices.end() &&
        std::ranges::count(offers_, *transport, &Offer::transport) == 0) {
      offers_.push_back({*transport, pointer.replacement});
      followed.push_back(std::move(pointer));
    }
  }
  pointers_ = std::move(followed);
  if (offers_.empty()) {
    for (const Transport transport : name_.choices) {
      offers_.push_back({transport, service_name(transport, name_.host)});
    }
  }
  find_services(offers_.front().transport);
}

void ServerSearch::find_services(Transport fallback) {
  std::erase_if(services_, [&](const auto& known) {
    return std::ranges::count(offers_, known.first, &Offer::name) == 0;
  });
  open_questions_ = offers_.size();
  for (Offer& offer : offers_) {
    resolver_->find_services(
        offer.name, [this, &offer, fallback](const Result<std::vector<Service>>& services) {
          take_services(offer, services);
          if (--open_questions_ != 0) {
            return;
          }
          if (std::ranges::all_of(offers_, [](const Offer& it) { return it.services.empty(); })) {
            findings_.may_lack_preferred |= std::ranges::any_of(offers_, &Offer::has_failed);
            offers_ = {{fallback, "", {{name_.host, default_port(fallback)}}}};
          }
          find_hosts();
        });
  }
}

void ServerSearch::take_services(Offer& offer, const Result<std::vector<Service>>& answer) {
  if (answer) {
    std::vector<Service>& known = services_[offer.name] = *answer;
    std::ranges::sort(known, {}, [](const Service& each) {
      return std::tie(each.priority, each.host, each.port);
    });
    known.resize(std::min(known.size(), most_hosts));
  } else {
    findings_.failure = answer.error();
  }
  if (const auto known = services_.find(offer.name); known != services_.end()) {
    offer.services = known->second;
  } else {
    offer.has_failed = true;
  }
}

void ServerSearch::find_hosts() {
  std::set<std::string> hosts;
  for (Offer& offer : offers_) {
    // RFC 2782: the root as a target says that there is no such service.
    std::erase_if(offer.services,
                  [](const Service& each) { return each.host.empty() || each.host == "."; });
    for (const Service& service : offer.services) {
      hosts.insert(service.host);
    }
  }
  std::erase_if(addresses_, [&](const auto& known) { return !hosts.contains(known.first); });
  open_questions_ = hosts.size();
  if (hosts.empty()) {
    return conclude();
  }
  for (const std::string& host : hosts) {
    resolver_->find_addresses(host, [this, host](const Result<net::Resolver::Addresses>& answer) {
      take_addresses(host, answer);
      if (--open_questions_ == 0) {
        conclude();
      }
    });
  }
}

void ServerSearch::take_addresses(const std::string& host,
                                  const Result<net::Resolver::Addresses>& answer) {
  std::vector<IpAddress>& addresses = addresses_[host];
  if (const auto failure = failure_in(answer)) {
    findings_.failure = Error{fmt::format("{}: {}", host, failure->message)};
    for (Offer& offer : offers_) {
      offer.has_failed |= std::ranges::count(offer.services, host, &Service::host) != 0;
    }
  }
  if (!answer) {
    return;
  }
  // The last addresses of a family stay until an answer about that family withdraws them.
  const auto gone = std::erase_if(addresses, [&](const IpAddress& each) {
    return !(each.is_v6() ? answer->ipv6_failure : answer->ipv4_failure);
  });
  findings_.has_lost_an_address |= gone > answer->addresses.size();
  addresses.insert(addresses.end(), answer->addresses.begin(), answer->addresses.end());
  if (!answer->addresses.empty()) {
    findings_.time_to_live =
        std::clamp(answer->time_to_live, shortest_life, findings_.time_to_live);
  }
}

void ServerSearch::conclude() {
  for (const Offer& offer : std::exchange(offers_, {})) {
    std::vector<call::FoundPeer> servers;
    for (const Service& service : offer.services) {
      const std::vector<IpAddress>& addresses = addresses_.at(service.host);
      for (const IpAddress& address : addresses) {
        const auto share = (service.weight + addresses.size() - 1) / addresses.size();
        servers.push_back({{address, service.port},
                           service.priority,
                           static_cast<std::uint16_t>(share),
                           offer.transport});
      }
    }
    std::ranges::sort(servers, {}, [](const call::FoundPeer& each) {
      return std::tie(each.priority, each.endpoint);
    });
    if (!servers.empty()) {
      findings_.servers.push_back(std::move(servers));
    }
    findings_.may_lack_preferred |= offer.has_failed && findings_.servers.empty();
  }
  findings_.may_lack_preferred &= name_.choices.size() > 1;
  // The report may end this search's life, or begin it again.
  std::exchange(report_, {})(std::exchange(findings_, {}));
}

}  // namespace sipigw::daemon
