#include "trunk/scripted_exchange.hpp"

#include <gtest/gtest.h>

#include <stdexcept>

#include "sipigw/isup/codec.hpp"
#include "sipigw/isup/describe.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/isup/numbers.hpp"
#include "sipigw/isup/supervision.hpp"
#include "support/hex.hpp"

namespace sipigw::test {

using isup::Message;
using isup::MessageType;

Message decoded(std::string_view octets, const isup::Variant& variant) {
  return *isup::decode(variant, hex(octets));
}

std::string encoded(const Message& message, const isup::Variant& variant) {
  return to_hex(*isup::encode(variant, message));
}

Message iam(const std::string& national_number) {
  // ISUP all the way from an ISDN access, ordinary subscriber, speech.
  return decoded("01 00 2001 0a 00 02 00 03 031021")
      .set(isup::CalledPartyNumber{.digits = national_number})
      .set(isup::CallingPartyNumber{.digits = "895550199"});
}

Message acm() {
  return decoded("06 1614 00");
}

Message early_acm() {
  return decoded("06 1214 00");
}

Message cpg(std::uint8_t event) {
  return Message(MessageType::cpg).set(isup::EventInformation{.event = isup::Event{event}});
}

Message con() {
  return decoded("07 1614 00");
}

Message rel(isup::Cause cause, isup::Location location) {
  return Message(MessageType::rel).set(isup::CauseIndicators{.cause = cause, .location = location});
}

Message cot(bool successful) {
  return Message(MessageType::cot).set(isup::ContinuityIndicators{successful});
}

Message grs(std::uint8_t range) {
  return Message(MessageType::grs).set(isup::RangeAndStatus{.range = range});
}

Message group_message(MessageType type, std::uint8_t range, std::initializer_list<unsigned> marked,
                      bool hardware) {
  Message message(type);
  if (type != MessageType::gra) {
    message.set(isup::CircuitGroupSupervisionMessageType{
        hardware ? isup::SupervisionType::hardware_failure : isup::SupervisionType::maintenance});
  }
  auto status = isup::RangeAndStatus::with_status(range);
  for (const unsigned offset : marked) {
    status.set_status_bit(offset);
  }
  return message.set(status);
}

int cause_in(const Message& message) {
  const auto indicators = message.get<isup::CauseIndicators>();
  return indicators ? static_cast<int>(indicators->cause) : 0;
}

void ScriptedExchange::send(unsigned cic, const Message& message) {
  send_octets(*isup::encode(*variant, isup::Cic(cic), message));
}

void ScriptedExchange::send_octets(ByteView octets) {
  user_->on_transfer(0, octets);
  after_sending();
}

void ScriptedExchange::set_reachable(bool reachable) {
  reachable_ = reachable;
  if (user_ != nullptr) {
    reachable ? user_->on_resume() : user_->on_pause();
    after_sending();
  }
}

void ScriptedExchange::report(m3ua::MtpStatus status) {
  user_->on_status(status);
  after_sending();
}

ScriptedExchange::Received ScriptedExchange::expect(MessageType type) {
  if (received.empty() || received.front().message.type() != type) {
    throw std::runtime_error("the exchange expected " + std::string(name(type)) + " and got " +
                             (received.empty() ? "nothing" : summary(received.front().message)));
  }
  Received next = std::move(received.front());
  received.pop_front();
  return next;
}

Message ScriptedExchange::expect(unsigned cic, MessageType type) {
  Received next = expect(type);
  EXPECT_EQ(next.cic, cic) << name(type);
  return std::move(next.message);
}

void ScriptedExchange::expect_nothing() {
  for (const Received& next : std::exchange(received, {})) {
    ADD_FAILURE() << "the exchange got " << summary(next.message) << " for CIC " << next.cic;
  }
}

void ScriptedExchange::acknowledge_resets() {
  for (const Received& reset : std::exchange(received, {})) {
    if (const auto range = reset.message.get<isup::RangeAndStatus>()) {
      EXPECT_EQ(reset.message.type(), MessageType::grs);
      send(reset.cic, group_message(MessageType::gra, range->range));
    } else {
      EXPECT_EQ(reset.message.type(), MessageType::rsc);
      send(reset.cic, MessageType::rlc);
    }
  }
}

bool ScriptedExchange::attach(m3ua::ServiceIndicator /*service*/, m3ua::PointCode /*remote*/,
                              m3ua::MtpUser& user) {
  user_ = &user;
  return true;
}

void ScriptedExchange::detach(m3ua::ServiceIndicator /*service*/, m3ua::PointCode /*remote*/) {
  user_ = nullptr;
}

bool ScriptedExchange::transfer(m3ua::ServiceIndicator service, m3ua::PointCode remote,
                                std::uint8_t sls, ByteView payload) {
  if (reachable_) {
    auto decoded = *isup::decode_with_cic(*variant, payload);
    EXPECT_EQ(static_cast<int>(service), variant->is_bicc ? 13 : 5);
    EXPECT_EQ(remote, point_code);
    EXPECT_EQ(sls % 16U, decoded.cic.value % 16U);
    if (tap) {
      tap(decoded.message.type(), payload);
    }
    received.push_back({decoded.cic.value, std::move(decoded.message)});
  }
  return reachable_;
}

}  // namespace sipigw::test
