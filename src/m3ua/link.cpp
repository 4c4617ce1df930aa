#include "link.hpp"

#include <algorithm>

namespace sipigw::m3ua {
namespace {

/// Judged by the header alone, because the rest may be malformed.
bool is_error_message(ByteView octets) {
  return octets.size() >= 4 && MessageType{ByteReader(octets.subspan(2)).u16()} == MessageType::err;
}

}  // namespace

std::string_view name_of(LinkState state) {
  switch (state) {
    case LinkState::down:
      return "down";
    case LinkState::connecting:
      return "connecting";
    case LinkState::connected:
      return "connected";
    case LinkState::inactive:
      return "inactive";
    case LinkState::activating:
      return "activating";
    case LinkState::active:
      return "active";
  }
  return {};
}

Link::Link(SignallingPoint& point, std::string name)
    : point_(point),
      status_{.name = std::move(name), .since = point.timers.now()},
      heartbeat_(point.timers) {}

void Link::adopt(std::unique_ptr<Association> association) {
  association_ = std::move(association);
  association_->start(*this);
}

void Link::on_connected() {
  last_heard_ = point_.timers.now();
  if (!association_->has_heartbeat()) {
    check_silence();
  }
}

void Link::on_closed(std::string_view cause) {
  const std::string kept_cause(cause);  // which may belong to the association
  heartbeat_.stop();
  association_.reset();
  ++status_.counters.failures;
  on_lost(kept_cause);
}

// RFC 4666 4.3.4.6
void Link::check_silence() {
  const Duration beat = point_.settings.timers.beat;
  const auto silence = std::chrono::floor<Duration>(point_.timers.now() - last_heard_);
  if (silence < beat) {
    heartbeat_.start(beat - silence, [this] { check_silence(); });
    return;
  }
  // The peer gets a whole T(beat) to answer, even if it was this process that stalled.
  send({.type = MessageType::beat});
  heartbeat_.start(beat, [this, heard_before = last_heard_] {
    if (last_heard_ == heard_before) {
      on_closed("the peer does not answer BEAT");
    } else {
      check_silence();
    }
  });
}

void Link::set_state(LinkState state) {
  if (state == status_.state) {
    return;
  }
  const std::string_view network = point_.settings.name;
  if (state == LinkState::active) {
    status_.problem.clear();
    point_.log.info("link {} of {} is active", status_.name, network);
  } else if (status_.state == LinkState::active) {
    point_.log.warning("link {} of {} is no longer active", status_.name, network);
  }
  status_.state = state;
  status_.since = point_.timers.now();
}

void Link::note_problem(std::string_view problem) {
  if (problem != status_.problem) {
    status_.problem = problem;
    point_.log.warning("link {} of {}: {}", status_.name, point_.settings.name, problem);
  }
}

Fault Link::unexpected(const Message& message) const {
  return {ErrorCode::unexpected_message,
          fmt::format("{} is unexpected while the link is {}", summary(message), name_of(state()))};
}

void Link::on_message(std::uint16_t /*stream*/, ByteView octets) {
  last_heard_ = point_.timers.now();
  const auto message = decode(octets);
  if (!message) {
    refuse(octets, message.error(), {});
    return;
  }
  if (point_.log.enabled(LogLevel::debug)) {
    point_.log.debug("link {} receives {}", status_.name, summary(*message));
  }
  if (const Verdict fault = dispatch(*message)) {
    refuse(octets, *fault, *message);
  }
}

Link::Verdict Link::dispatch(const Message& message) {
  switch (message.type) {
    case MessageType::err:
      ++status_.counters.errors_received;
      point_.peer_errors.report(status_.name, summary(message));
      if (state() != LinkState::active) {
        status_.problem = "the peer says " + summary(message);
      }
      return {};
    case MessageType::beat: {
      Message answer = message;
      answer.type = MessageType::beat_ack;
      send(answer);
      return {};
    }
    case MessageType::beat_ack:
      return {};
    case MessageType::reg_req:
    case MessageType::reg_rsp:
    case MessageType::dereg_req:
    case MessageType::dereg_rsp:
      // RFC 4666 4.4.1
      return Fault{ErrorCode::unsupported_message_class, "routing keys are static here"};
    default:
      break;
  }
  if (Verdict fault = check_routing_context(message)) {
    return fault;
  }
  if (message.type == MessageType::data) {
    receive_data(*message.protocol_data);
    return {};
  }
  return handle(message);
}

Link::Verdict Link::check_routing_context(const Message& message) const {
  const auto& ours = point_.settings.routing_context;
  const auto& named = message.routing_contexts;
  if (!ours || named.empty() || std::ranges::find(named, *ours) != named.end()) {
    return {};
  }
  // RFC 4666 4.3.4.3 gives ASPAC a code of its own.
  return Fault{message.type == MessageType::aspac ? ErrorCode::no_configured_as_for_asp
                                                  : ErrorCode::invalid_routing_context,
               fmt::format("{} is not for our routing context, {}", summary(message), ours->value)};
}

void Link::receive_data(const ProtocolData& data) {
  // RFC 4666 4.3.4.3: DATA on its own stream can overtake ASPAC ACK.
  if (state() == LinkState::active || state() == LinkState::activating) {
    ++status_.counters.data_received;
    point_.deliver(data, status_.name);
  } else {
    ++status_.counters.data_discarded;
  }
}

// RFC 4666 3.8.1
void Link::refuse(ByteView octets, const Fault& fault, const Message& offender) {
  ++status_.counters.bad_messages;
  point_.bad_messages.report(status_.name, fault.cause);
  if (is_error_message(octets)) {
    return;
  }
  const ByteView opening = octets.first(std::min<std::size_t>(octets.size(), 40));
  Message error{.type = MessageType::err,
                .error_code = fault.code,
                .routing_contexts = offender.routing_contexts,
                .diagnostic_information = Bytes(opening.begin(), opening.end())};
  if (fault.code == ErrorCode::destination_status_unknown) {
    error.affected_point_codes = offender.affected_point_codes;
  }
  send(error);
}

void Link::send(const Message& message) {
  send_on(0, message);
}

bool Link::send_data(const Message& message) {
  // RFC 4666 1.4.7: stream 0 is for management.
  const unsigned streams = association_->stream_count();
  const unsigned stream = streams > 1 ? 1 + message.protocol_data->sls % (streams - 1) : 0;
  const bool sent = send_on(static_cast<std::uint16_t>(stream), message);
  ++(sent ? status_.counters.data_sent : status_.counters.data_discarded);
  return sent;
}

bool Link::send_on(std::uint16_t stream, const Message& message) {
  if (point_.log.enabled(LogLevel::debug)) {
    point_.log.debug("link {} sends {}", status_.name, summary(message));
  }
  encoded_.clear();
  encode(message, encoded_);
  return association_ && encoded_.size() <= max_message_size &&
         association_->send(stream, encoded_);
}

}  // namespace sipigw::m3ua
