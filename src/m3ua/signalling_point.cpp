#include "signalling_point.hpp"

#include <algorithm>

namespace sipigw::m3ua {
namespace {

bool covers(const std::vector<PointCodeRange>& ranges, PointCode point_code) {
  return std::ranges::any_of(ranges,
                             [&](PointCodeRange range) { return range.contains(point_code); });
}

MtpStatus status_of(const Message& message) {
  if (message.type == MessageType::scon) {
    return {MtpStatus::Cause::congestion, message.congestion_level.value_or(0)};
  }
  switch (message.user_cause->cause) {
    case UnavailabilityCause::unequipped:
      return {MtpStatus::Cause::user_part_unequipped};
    case UnavailabilityCause::inaccessible:
      return {MtpStatus::Cause::user_part_inaccessible};
    default:
      return {MtpStatus::Cause::user_part_unknown};
  }
}

}  // namespace

SignallingPoint::SignallingPoint(NetworkSettings network, TimerWheel& wheel, Log& output,
                                 Reachability is_reachable)
    : settings(std::move(network)),
      timers(wheel),
      log(output),
      bad_messages(log, timers.clock(), "bad M3UA message"),
      peer_errors(log, timers.clock(), "M3UA error report"),
      misrouted(log, timers.clock(), "misrouted M3UA DATA"),
      is_reachable_(std::move(is_reachable)),
      data_{.type = MessageType::data, .routing_contexts = routing_contexts()} {}

bool SignallingPoint::attach(ServiceIndicator service, PointCode remote, MtpUser& user) {
  return users_.try_emplace({remote, service}, Attachment{&user, is_reachable_(remote)}).second;
}

void SignallingPoint::detach(ServiceIndicator service, PointCode remote) {
  users_.erase({remote, service});
}

std::vector<PointCode> SignallingPoint::destinations_in(
    const std::vector<PointCodeRange>& ranges) const {
  std::vector<PointCode> destinations;
  for (const auto& [relation, attachment] : users_) {
    if (covers(ranges, relation.first)) {
      destinations.push_back(relation.first);
    }
  }
  return destinations;
}

void SignallingPoint::deliver(const ProtocolData& data, std::string_view link) {
  const auto found = users_.find({data.opc, data.service});
  if (data.dpc != settings.point_code) {
    misrouted.report(link, fmt::format("it is for point code {}, and ours is {}", data.dpc.value,
                                       settings.point_code.value));
  } else if (data.network != settings.network_indicator) {
    misrouted.report(link, fmt::format("its network indicator is {}, and ours is {}",
                                       static_cast<unsigned>(data.network),
                                       static_cast<unsigned>(settings.network_indicator)));
  } else if (found == users_.end()) {
    misrouted.report(link, fmt::format("nothing is configured for service {} from point code {}",
                                       static_cast<unsigned>(data.service), data.opc.value));
  } else {
    found->second.user->on_transfer(data.sls, data.payload);
  }
}

/// Holds no iterator across a visit, in which users may attach and detach.
template <typename Visit>
void SignallingPoint::for_each_user(Visit visit) {
  for (auto next = users_.begin(); next != users_.end();) {
    const Relation relation = next->first;
    visit(relation.first, relation.second, next->second);
    next = users_.upper_bound(relation);
  }
}

void SignallingPoint::report_status(const Message& message) {
  for_each_user([&](PointCode remote, ServiceIndicator service, Attachment& attachment) {
    if (covers(message.affected_point_codes, remote) &&
        (message.type == MessageType::scon ||
         message.user_cause->user == static_cast<std::uint16_t>(service))) {
      attachment.user->on_status(status_of(message));
    }
  });
}

void SignallingPoint::report_reachability() {
  for_each_user([&](PointCode remote, ServiceIndicator /*service*/, Attachment& attachment) {
    const bool reachable = is_reachable_(remote);
    if (std::exchange(attachment.reachable, reachable) == reachable) {
      return;
    }
    if (reachable) {
      attachment.user->on_resume();
    } else {
      attachment.user->on_pause();
    }
  });
}

std::vector<RoutingContext> SignallingPoint::routing_contexts() const {
  if (settings.routing_context) {
    return {*settings.routing_context};
  }
  return {};
}

const Message& SignallingPoint::data_message(ServiceIndicator service, PointCode remote,
                                             std::uint8_t sls, ByteView payload) {
  if (settings.width == PointCodeWidth::itu) {
    sls &= 0x0FU;  // Q.704 2.2
  }
  data_.protocol_data = ProtocolData{.opc = settings.point_code,
                                     .dpc = remote,
                                     .service = service,
                                     .network = settings.network_indicator,
                                     .sls = sls,
                                     .payload = payload};
  return data_;
}

}  // namespace sipigw::m3ua
