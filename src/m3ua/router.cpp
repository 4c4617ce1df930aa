#include "router.hpp"

#include <algorithm>

#include "link.hpp"

namespace sipigw::m3ua {

Router::Router(const NetworkSettings& settings, const Users& users, TimerWheel& timers,
               Recovery is_recovering)
    : settings_(settings),
      users_(users),
      timers_(timers),
      is_recovering_(std::move(is_recovering)) {}

void Router::remove(const Link& link) {
  std::erase(links_, &link);
  for (auto& [key, flow] : flows_) {
    if (flow.link == &link) {
      flow.link = nullptr;
    }
  }
}

RouteState Router::state_of(PointCode remote) const {
  if (const Link* const link = choose({.dpc = remote})) {
    return link->route_to(remote);
  }
  return is_awaited(remote) ? RouteState::available : RouteState::unavailable;
}

bool Router::is_awaited(PointCode remote) const {
  return is_recovering_(remote) && users_.is_resumed(remote);
}

Link* Router::choose(const ProtocolData& data) const {
  const auto position = choose_link(links_.size(), data.sls, [&](std::size_t index) {
    return links_[index]->route_to(data.dpc);
  });
  return position ? links_[*position] : nullptr;
}

Router::Flow& Router::flow_of(const ProtocolData& data) {
  return flows_.try_emplace(data.dpc.value << 8U | data.sls, timers_).first->second;
}

bool Router::must_wait(const Flow& flow, const Link& link) const {
  return flow.link != &link && timers_.now() < flow.may_move_at;
}

bool Router::transfer(ServiceIndicator service, PointCode remote, std::uint8_t sls,
                      ByteView payload) {
  const ProtocolData data = outgoing_data(settings_, service, remote, sls, payload);
  Link* const link = choose(data);
  if (link == nullptr && !is_awaited(remote)) {
    ++unroutable_;
    return false;
  }
  Flow& flow = flow_of(data);
  if (link != nullptr && flow.held.empty() && !must_wait(flow, *link)) {
    return send(flow, *link, data);
  }
  const bool is_held = hold(flow, flow.held.end(), data);
  release(flow);
  return is_held;
}

void Router::take_back(const ProtocolData& data) {
  Flow& flow = flow_of(data);
  hold(flow, flow.held.begin(), data);
}

bool Router::send(Flow& flow, Link& link, const ProtocolData& data) {
  flow.link = &link;
  flow.may_move_at = timers_.now() + settings_.timers.diversion;
  return link.send_data(data);
}

bool Router::hold(Flow& flow, std::list<Held>::iterator before, const ProtocolData& data) {
  if (held_ == max_held || data.payload.size() > max_message_size) {
    ++unroutable_;
    return false;
  }
  ++held_;
  flow.held.insert(before, {data, {data.payload.begin(), data.payload.end()}})->label.payload = {};
  return true;
}

void Router::release_held() {
  for (auto flow = flows_.begin(); held_ > 0 && flow != flows_.end(); ++flow) {
    release(flow->second);
  }
}

void Router::release(Flow& flow) {
  if (flow.held.empty()) {
    return;
  }
  const ProtocolData& first = flow.held.front().label;
  Link* const link = choose(first);
  if (link == nullptr && is_awaited(first.dpc)) {
    return;
  }
  if (link != nullptr && must_wait(flow, *link)) {
    flow.diversion.start(std::chrono::ceil<Duration>(flow.may_move_at - timers_.now()),
                         [this, &flow] { release(flow); });
    return;
  }
  flow.diversion.stop();
  held_ -= flow.held.size();
  for (auto& [data, payload] : std::exchange(flow.held, {})) {
    data.payload = payload;
    if (link != nullptr) {
      send(flow, *link, data);
    } else {
      ++unroutable_;
    }
  }
}

}  // namespace sipigw::m3ua
