#include "dns_locator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "sipigw/base/text.hpp"

namespace sipigw::daemon {

using sipmsg::Transport;
using sipmsg::TransportAddress;

namespace {

bool is_host_name(std::string_view text) {
  constexpr std::size_t longest = 253;
  return !text.empty() && text.size() <= longest && std::ranges::all_of(text, [](char each) {
    return std::isalnum(static_cast<unsigned char>(each)) != 0 || each == '-' || each == '.' ||
           each == '_';
  });
}

}  // namespace

DnsLocator::DnsLocator(TimerWheel& timers, Log& log, std::uint64_t seed)
    : timers_(timers), failures_(log, timers.clock(), "no usable answer"), random_(seed) {}

void DnsLocator::configure(OpenResolver open, std::span<const TransportAddress> listeners) {
  open_ = std::move(open);
  resolver_.reset();
  std::vector<TransportAddress> as_in_dns(listeners.begin(), listeners.end());
  for (TransportAddress& each : as_in_dns) {
    each.transport = each.transport == Transport::sctp_udp ? Transport::sctp : each.transport;
  }
  transports_ = call::NamedPeer::choices_for(as_in_dns);
  searches_ = 0;
  for (Entry& entry : entries_) {
    entry.expiry = {};
    if (entry.state != State::idle) {
      begin_search(entry);
    }
  }
  deliver();
}

// RFC 3263 4.1
std::optional<call::NamedPeer> DnsLocator::name_in(const sipmsg::Uri& uri) const {
  std::string_view host = uri.parameters.get("maddr").value_or(uri.host);
  host.remove_suffix(host.ends_with('.') ? 1 : 0);
  const bool is_sips = uri.scheme == sipmsg::Scheme::sips;
  const auto stated = uri.parameters.get("transport");
  const bool is_open = !stated && !uri.port;
  const std::string_view wanted = is_sips ? "tls" : stated.value_or("udp");
  std::vector<Transport> usable = transports_;
  if (is_sips || !is_open) {
    std::erase_if(usable,
                  [&](Transport each) { return !equals_ignoring_case(via_name(each), wanted); });
  }
  if (usable.empty() || !is_host_name(host)) {
    return std::nullopt;
  }
  return call::NamedPeer{.transport = usable.front(),
                         .host = to_lower(host),
                         .port = uri.port,
                         .choices = is_open ? usable : std::vector<Transport>()};
}

void DnsLocator::locate(const sipmsg::Uri& uri, Answer answer) {
  if (const auto numeric = TransportAddress::of(uri)) {
    return answer({*numeric});
  }
  const auto name = name_in(uri);
  if (!name) {
    return answer({});
  }
  Entry& entry = entry_for(*name);
  entry.waiters.push_back(std::move(answer));
  ++waiters_;
  if (entry.state == State::idle && entry.expiry <= timers_.now() && searches_ < most_searches) {
    entry.name = *name;  // A reload may have changed its choices.
    entry.state = State::searching;
    entry.deadline.start(patience, [this, &entry] {
      entry.state = State::overdue;
      stop_waiting(entry);
      deliver();
    });
    begin_search(entry);
  }
  if (entry.state != State::searching || waiters_ > most_waiters) {
    stop_waiting(entry);
  }
  deliver();
}

DnsLocator::Entry& DnsLocator::entry_for(const call::NamedPeer& name) {
  static_assert(most_searches < most_names, "some entry must be idle");
  const auto key_of = [](const call::NamedPeer& each) {
    return fmt::format("{} {}", each.to_string(), each.transport == Transport::tls);
  };
  const auto [known, is_new] = by_name_.try_emplace(key_of(name));
  if (!is_new) {
    entries_.splice(entries_.end(), entries_, known->second);
    return entries_.back();
  }
  if (entries_.size() == most_names) {
    const auto oldest = std::ranges::find(entries_, State::idle, &Entry::state);
    by_name_.erase(key_of(oldest->name));
    entries_.erase(oldest);
  }
  known->second = entries_.emplace(entries_.end(), name, timers_);
  return entries_.back();
}

void DnsLocator::begin_search(Entry& entry) {
  ++searches_;
  if (!resolver_) {
    auto opened = open_();
    if (!opened) {
      return end_search(entry, {.servers = entry.servers, .failure = opened.error()});
    }
    resolver_ = std::move(*opened);
  }
  entry.search.begin(*resolver_, entry.name, [this, &entry](const ServerSearch::Findings& found) {
    end_search(entry, found);
    deliver();
  });
}

void DnsLocator::end_search(Entry& entry, const ServerSearch::Findings& findings) {
  --searches_;
  entry.state = State::idle;
  entry.deadline.stop();
  entry.servers = findings.servers;
  for (auto& servers : entry.servers) {
    servers.resize(std::min(servers.size(), most_servers));
    servers.shrink_to_fit();
  }
  Duration life = findings.time_to_live;
  if (findings.failure || findings.servers.empty()) {
    life = std::min(life, pause_after_failure);
    failures_.report(
        "DNS", fmt::format("next hop {}: {}", entry.name.to_string(),
                           findings.failure ? findings.failure->message : "it has no address"));
  }
  entry.expiry = timers_.now() + life;
  stop_waiting(entry);
}

void DnsLocator::stop_waiting(Entry& entry) {
  waiters_ -= entry.waiters.size();
  for (Answer& answer : std::exchange(entry.waiters, {})) {
    due_.emplace_back(std::move(answer), in_order(entry));
  }
}

std::vector<TransportAddress> DnsLocator::in_order(const Entry& entry) {
  std::vector<TransportAddress> order;
  for (std::vector<call::FoundPeer> servers : entry.servers) {
    call::shuffle_by_weight(servers, [this] { return random_(); });
    for (const call::FoundPeer& server : servers) {
      const TransportAddress address{*server.transport, server.endpoint};
      if (std::ranges::count(order, address) == 0) {
        order.push_back(address);
      }
    }
  }
  return order;
}

void DnsLocator::deliver() {
  while (!due_.empty()) {
    const auto [answer, servers] = std::move(due_.front());
    due_.pop_front();
    answer(servers);
  }
}

}  // namespace sipigw::daemon
