#include "running_network.hpp"

#include <algorithm>
#include <utility>

#include "sipigw/base/leaving_name.hpp"
#include "sipigw/osmocom/network.hpp"

namespace sipigw::daemon {
namespace {

/// For DATA that the peer sent before it heard that the link is withdrawn.
constexpr Duration last_messages = std::chrono::seconds(1);

bool is_same_but_for_name(config::Link one, const config::Link& other) {
  one.name = other.name;
  return one == other;
}

}  // namespace

RunningNetwork::RunningNetwork(config::Ss7Network settings, net::EventLoop& loop, Tracing& tracing,
                               Log& log)
    : settings_(std::move(settings)),
      loop_(loop),
      tracing_(tracing),
      log_(log),
      departures_(settings_.links.size()) {}

m3ua::LinkSettings RunningNetwork::stack_settings(const config::Link& link) const {
  const bool listens = link.role == m3ua::LinkRole::ipsp_server;
  return {link.name,
          listens ? nullptr : net::m3ua_connector(loop_, link.connection),
          link.asp_identifier,
          link.role,
          link.routing_context,
          link.destinations};
}

Outcome RunningNetwork::start() {
  if (settings_.stack == config::Stack::osmocom) {
    std::vector<osmocom::LinkSettings> links;
    links.reserve(settings_.links.size());
    for (const config::Link& link : settings_.links) {
      links.push_back({link.name, link.connection});
    }
    auto network = osmocom::open_network(settings_.settings, links, loop_, log_);
    if (!network) {
      return network.error();
    }
    stack_ = std::move(*network);
  } else {
    auto server = std::make_unique<m3ua::ApplicationServer>(
        settings_.settings, std::vector<m3ua::LinkSettings>(), loop_.timers(), log_);
    builtin_ = server.get();
    stack_ = std::move(server);
    for (const config::Link& link : settings_.links) {
      builtin_->add_link(stack_settings(link));
    }
  }
  tapped_.emplace(*stack_, builtin_, settings_, tracing_);
  return Done{};
}

bool RunningNetwork::can_become(const config::Ss7Network& settings) const {
  config::Ss7Network changed = settings_;
  changed.links = settings.links;
  changed.settings.name = settings.settings.name;
  changed.settings.timers = settings.settings.timers;
  changed.settings.message_priority = settings.settings.message_priority;
  return changed == settings;
}

void RunningNetwork::become(const config::Ss7Network& settings) {
  if (builtin_ == nullptr) {
    return;
  }
  settings_.settings = settings.settings;
  builtin_->reconfigure(settings.settings);
  std::vector<config::Link> added = settings.links;
  for (std::size_t position = 0; position < departures_.size(); ++position) {
    config::Link& link = settings_.links[position];
    std::optional<Departure>& departure = departures_[position];
    const auto same = std::ranges::find_if(
        added, [&](const config::Link& each) { return is_same_but_for_name(each, link); });
    if (same != added.end() && !(departure && departure->is_withdrawn)) {
      link.name = same->name;
      departure.reset();
      added.erase(same);
      continue;
    }
    departure =
        departure.value_or(Departure{loop_.timers().now() + settings.settings.timers.connect});
    const std::string name = std::exchange(link.name, {});
    link.name = leaving_name(name, [&](const std::string& each) {
      return std::ranges::count(settings.links, each, &config::Link::name) > 0 ||
             std::ranges::count(settings_.links, each, &config::Link::name) > 0;
    });
  }
  for (const config::Link& link : added) {
    builtin_->add_link(stack_settings(link));
    settings_.links.push_back(link);
    departures_.emplace_back();
  }
}

// Whether the links that stay reach all that those which leave do.
bool RunningNetwork::has_relief() const {
  const m3ua::NetworkStatus network = stack_->status();
  const bool stands_by = settings_.settings.traffic_mode == m3ua::TrafficMode::override;
  std::vector<bool> is_covered(network.destinations.size());
  for (std::size_t position = 0; position < departures_.size(); ++position) {
    const m3ua::LinkStatus& link = network.links[position];
    for (std::size_t each = 0; each < is_covered.size(); ++each) {
      is_covered[each] =
          is_covered[each] || network.destinations[each].state == m3ua::RouteState::unavailable ||
          (!departures_[position] && (link.routes[each].state != m3ua::RouteState::unavailable ||
                                      (stands_by && link.state == m3ua::LinkState::inactive)));
    }
  }
  return std::ranges::count(is_covered, false) == 0;
}

bool RunningNetwork::sweep_links() {
  const TimePoint now = loop_.timers().now();
  for (std::size_t position = departures_.size(); position-- > 0;) {
    std::optional<Departure>& departure = departures_[position];
    if (departure && !departure->is_withdrawn && (now >= departure->deadline || has_relief())) {
      builtin_->withdraw_link(position);
      departure = Departure{now + last_messages, true};
    } else if (departure && departure->is_withdrawn && now >= departure->deadline) {
      log_.info("link {} of {} is removed", settings_.links[position].name, name());
      builtin_->remove_link(position);
      settings_.links.erase(settings_.links.begin() + static_cast<std::ptrdiff_t>(position));
      departures_.erase(departures_.begin() + static_cast<std::ptrdiff_t>(position));
    }
  }
  return std::ranges::any_of(departures_, &std::optional<Departure>::has_value);
}

bool RunningNetwork::is_listening(std::size_t link) const {
  return builtin_ != nullptr && !departures_[link] && builtin_->is_listening(link);
}

void RunningNetwork::accept(std::size_t link, std::unique_ptr<m3ua::Association> association) {
  builtin_->accept(link, std::move(association));
}

m3ua::NetworkStatus RunningNetwork::status() const {
  m3ua::NetworkStatus status = stack_->status();
  for (std::size_t position = 0; position < status.links.size(); ++position) {
    status.links[position].name = settings_.links.at(position).name;
  }
  return status;
}

}  // namespace sipigw::daemon
