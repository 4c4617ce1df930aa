#include "asp.hpp"

#include <algorithm>

namespace sipigw::m3ua {
namespace {

/// A link registers one routing key.
constexpr std::uint32_t local_key_identifier = 1;
/// Some signalling gateways take no message above 2,048 octets.
constexpr std::size_t point_codes_per_audit = 64;

}  // namespace

Asp::Asp(SignallingPoint& point, LinkSettings settings, std::function<void()> on_change)
    : Link(point, settings),
      settings_(std::move(settings)),
      on_change_(std::move(on_change)),
      timer_(point.timers),
      audit_timer_(point.timers),
      retry_delay_(point.settings.timers.first_retry) {
  timer_.start(Duration::zero(), [this] { connect(); });
}

// RFC 4666 4.4.2. Nobody is left to await the answers.
Asp::~Asp() {
  if (point().settings.registration && state() >= LinkState::inactive) {
    send({.type = MessageType::aspia, .routing_contexts = routing_contexts()});
    send({.type = MessageType::dereg_req, .routing_contexts = routing_contexts()});
  }
}

void Asp::enter(LinkState state) {
  if (state != LinkState::active) {
    audit_timer_.stop();
  }
  if (state < LinkState::inactive && point().settings.registration) {
    set_routing_context({});
  }
  if (state == LinkState::inactive || state == LinkState::active) {
    timer_.stop();
  }
  overridden_ = overridden_ && state == LinkState::inactive;
  set_state(state);
  if (state == LinkState::active) {
    audit(settings_.role == LinkRole::asp);  // an IPSP that lets us be active is there
  }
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
  is_called_for_ = false;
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

// RFC 4666 4.4.1. The key is our point code alone, as not every gateway takes more.
void Asp::request_registration() {
  const NetworkSettings& network = point().settings;
  send({.type = MessageType::reg_req,
        .routing_keys = {{.local_identifier = local_key_identifier,
                          .traffic_mode = network.traffic_mode,
                          .network_appearance = network.network_appearance,
                          .destinations = {{.dpc = {network.point_code}}}}}});
  await_ack(MessageType::reg_req, [this] { request_registration(); });
  enter(LinkState::registering);
}

void Asp::on_registration_response(const Message& message) {
  const auto& results = message.registration_results;
  const auto result =
      std::ranges::find(results, local_key_identifier, &RegistrationResult::local_identifier);
  if (state() != LinkState::registering || result == results.end()) {
    return;
  }
  if (result->status == RegistrationStatus::registered ||
      result->status == RegistrationStatus::already_registered) {
    set_routing_context(result->routing_context);
    enter(LinkState::inactive);
  } else {
    note_problem(fmt::format("the peer refuses our routing key: {}", describe(result->status)));
    timer_.start(point().settings.timers.ack, [this] { request_registration(); });
  }
}

// RFC 4666 4.5.3
void Asp::audit(bool is_of_all) {
  Message request{.type = MessageType::daud};
  for (const PointCode remote : point().users.destinations()) {
    if (serves(remote) && (is_of_all || routes().state_of(remote) >= RouteState::restricted)) {
      request.affected_point_codes.push_back({remote});
    }
    if (request.affected_point_codes.size() == point_codes_per_audit) {
      send_about_destinations(request);
      request.affected_point_codes.clear();
    }
  }
  if (!request.affected_point_codes.empty()) {
    send_about_destinations(request);
  }
  schedule_audit();
}

void Asp::schedule_audit() {
  if (is_active() && routes().has_restrictions() && !audit_timer_.is_running()) {
    audit_timer_.start(point().settings.timers.audit, [this] { audit(false); });
  }
}

void Asp::activate() {
  send({.type = MessageType::aspac,
        .traffic_mode = point().settings.traffic_mode,
        .routing_contexts = routing_contexts()});
  await_ack(MessageType::aspac, [this] {
    if (point().settings.registration) {
      request_registration();  // the peer may have dropped our routing key
    } else {
      enter(LinkState::inactive);
    }
  });
  set_state(LinkState::activating);
}

// RFC 4666 4.3.4.4
void Asp::deactivate() {
  send({.type = MessageType::aspia, .routing_contexts = routing_contexts()});
  enter(LinkState::inactive);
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
    case MessageType::scon:
    case MessageType::dupu:
      // RFC 4666 4.5.1: these may come ahead of ASPAC ACK.
      if (state() >= LinkState::activating) {
        learn(message);
        schedule_audit();
      }
      return {};
    case MessageType::reg_rsp:
      on_registration_response(message);
      return {};
    default:
      return unexpected(message);
  }
}

// RFC 4666 4.3.4.1
Link::Verdict Asp::on_aspup_ack(const Message& message) {
  if (state() == LinkState::connected) {
    retry_delay_ = point().settings.timers.first_retry;
    if (point().settings.registration) {
      request_registration();
    } else {
      enter(LinkState::inactive);
    }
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
  } else if (state() == LinkState::inactive || state() == LinkState::registering) {
    // The answer came after T(ack), and another link may have been chosen since.
    send({.type = MessageType::aspia, .routing_contexts = routing_contexts()});
  }
  return {};
}

// RFC 4666 4.3.4.3, 4.3.4.5
void Asp::on_notify(NotifyStatus status) {
  const bool was_called_for = std::exchange(is_called_for_, calls_for_an_asp(status));
  if (status == NotifyStatus::alternate_asp_active && state() == LinkState::active) {
    note_problem("another ASP has taken over");
    overridden_ = true;
    enter(LinkState::inactive);
  } else if (is_called_for_ && (overridden_ || !was_called_for)) {
    overridden_ = false;
    on_change_();
  }
}

}  // namespace sipigw::m3ua
