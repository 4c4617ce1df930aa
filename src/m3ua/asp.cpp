#include "asp.hpp"

#include <algorithm>

namespace sipigw::m3ua {

Asp::Asp(SignallingPoint& point, LinkSettings settings, std::function<void()> on_change)
    : Link(point, settings.name),
      settings_(std::move(settings)),
      on_change_(std::move(on_change)),
      timer_(point.timers),
      retry_delay_(point.settings.timers.first_retry) {
  timer_.start(Duration::zero(), [this] { connect(); });
}

bool Asp::reaches(PointCode remote) const {
  return state() == LinkState::active && !unavailable_.contains(remote);
}

void Asp::enter(LinkState state) {
  if (state != LinkState::active) {
    unavailable_.clear();  // the gateway tells only active ASPs when a destination returns
  }
  if (state == LinkState::inactive || state == LinkState::active) {
    timer_.stop();
  }
  overridden_ = overridden_ && state == LinkState::inactive;
  set_state(state);
  on_change_();
}

void Asp::connect() {
  auto association = settings_.connect();
  if (!association) {
    on_closed(association.error().message);
    return;
  }
  timer_.start(point().settings.timers.connect, [this, peer = (*association)->peer_name()] {
    on_closed(fmt::format("{} does not answer: check the address and any firewall", peer));
  });
  adopt(std::move(*association));
  enter(LinkState::connecting);
}

void Asp::on_connected() {
  Link::on_connected();
  request_up();
}

void Asp::on_lost(std::string_view cause) {
  note_problem(cause);
  timer_.start(retry_delay_, [this] { connect(); });
  retry_delay_ = std::min(2 * retry_delay_, point().settings.timers.longest_retry);
  enter(LinkState::down);
}

void Asp::await_ack(MessageType request, TimerWheel::Action on_expiry) {
  timer_.start(point().settings.timers.ack,
               [this, request, errors_before = status().counters.errors_received,
                on_expiry = std::move(on_expiry)] {
                 if (status().counters.errors_received == errors_before) {  // ERR says more
                   note_problem(fmt::format("the peer does not answer {}", name_of(request)));
                 }
                 on_expiry();
               });
}

void Asp::request_up() {
  send({.type = MessageType::aspup, .asp_identifier = settings_.asp_identifier});
  await_ack(MessageType::aspup, [this] { request_up(); });
  enter(LinkState::connected);
}

void Asp::activate() {
  send({.type = MessageType::aspac,
        .traffic_mode = point().settings.traffic_mode,
        .routing_contexts = point().routing_contexts()});
  await_ack(MessageType::aspac, [this] { enter(LinkState::inactive); });
  set_state(LinkState::activating);
}

Link::Verdict Asp::handle(const Message& message) {
  switch (message.type) {
    case MessageType::aspup_ack:
      return on_aspup_ack(message);
    case MessageType::aspac_ack:
      return on_aspac_ack(message);
    case MessageType::aspdn_ack:  // RFC 4666 4.3.4.2
      if (state() != LinkState::connected) {
        note_problem("the peer took the ASP down");
        request_up();
      }
      return {};
    case MessageType::aspia_ack:  // RFC 4666 4.3.4.4
      if (state() == LinkState::active) {
        note_problem("the peer made the ASP inactive");
        enter(LinkState::inactive);
      }
      return {};
    case MessageType::ntfy:
      on_notify(*message.status);
      return {};
    case MessageType::duna:
    case MessageType::dava:
    case MessageType::drst:
      on_destination_state(message);
      return {};
    case MessageType::scon:
    case MessageType::dupu:
      point().report_status(message);
      return {};
    default:
      return unexpected(message);
  }
}

// RFC 4666 4.3.4.1
Link::Verdict Asp::on_aspup_ack(const Message& message) {
  if (state() == LinkState::connected) {
    retry_delay_ = point().settings.timers.first_retry;
    enter(LinkState::inactive);
  } else if (state() == LinkState::active) {
    Fault fault = unexpected(message);
    enter(LinkState::inactive);
    return fault;
  }
  return {};
}

Link::Verdict Asp::on_aspac_ack(const Message& message) {
  if (state() == LinkState::connected) {
    return unexpected(message);
  }
  if (state() == LinkState::activating) {
    enter(LinkState::active);
  } else if (state() == LinkState::inactive) {
    // The answer came after T(ack), and another link has been chosen since.
    send({.type = MessageType::aspia, .routing_contexts = point().routing_contexts()});
  }
  return {};
}

// RFC 4666 4.3.4.3, 4.3.4.5
void Asp::on_notify(NotifyStatus status) {
  const bool needs_an_asp = status == NotifyStatus::as_pending ||
                            status == NotifyStatus::as_inactive ||
                            status == NotifyStatus::insufficient_asp_resources;
  if (status == NotifyStatus::alternate_asp_active && state() == LinkState::active) {
    note_problem("another ASP has taken over");
    overridden_ = true;
    enter(LinkState::inactive);
  } else if (needs_an_asp && overridden_) {
    overridden_ = false;
    on_change_();
  }
}

// RFC 4666 4.5.2. A restricted destination is still reachable (3.4.6).
void Asp::on_destination_state(const Message& message) {
  if (state() != LinkState::active && state() != LinkState::activating) {
    return;
  }
  const bool lost = message.type == MessageType::duna;
  for (const PointCode remote : point().destinations_in(message.affected_point_codes)) {
    if (lost ? unavailable_.insert(remote).second : unavailable_.erase(remote) != 0) {
      point().log.info("point code {} is {} over link {} of {}", remote.value,
                       lost ? "unavailable" : "available", status().name, point().settings.name);
    }
  }
  on_change_();
}

}  // namespace sipigw::m3ua
