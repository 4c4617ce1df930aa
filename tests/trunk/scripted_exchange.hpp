#pragma once

#include <deque>
#include <functional>
#include <initializer_list>

#include "sipigw/isup/cause.hpp"
#include "sipigw/isup/message.hpp"
#include "sipigw/isup/variant.hpp"
#include "sipigw/m3ua/mtp.hpp"

namespace sipigw::test {

// Messages as an exchange sends them.
isup::Message iam(const std::string& national_number = "305550100");
/// With "subscriber free".
isup::Message acm();
isup::Message early_acm();
isup::Message cpg(std::uint8_t event);
isup::Message con();
isup::Message rel(isup::Cause cause = isup::Cause::normal_call_clearing,
                  isup::Location location = isup::Location::remote_public_network);
isup::Message cot(bool successful);
isup::Message grs(std::uint8_t range);
/// GRA, or with `hardware` CGB, CGU and their answers. `marked` holds offsets.
isup::Message group_message(isup::MessageType type, std::uint8_t range,
                            std::initializer_list<unsigned> marked = {}, bool hardware = false);
/// To and from hex, from the message type on.
isup::Message decoded(std::string_view octets, const isup::Variant& variant = isup::itu());
std::string encoded(const isup::Message& message, const isup::Variant& variant = isup::itu());
/// 0 if the message has none.
int cause_in(const isup::Message& message);

/// The far exchange, played by a test. We are point code 101 and it is 202, so the odd circuits are
/// ours in a dual seizure.
class ScriptedExchange final : public m3ua::MtpService {
 public:
  static constexpr m3ua::PointCode point_code{202};

  void send(unsigned cic, const isup::Message& message);
  void send(unsigned cic, isup::MessageType type) { send(cic, isup::Message(type)); }
  void send_octets(ByteView octets);
  void set_reachable(bool reachable);
  void report(m3ua::MtpStatus status);

  struct Received {
    unsigned cic = 0;
    isup::Message message;
  };
  /// The next message must be of this type; otherwise the test ends.
  Received expect(isup::MessageType type);
  isup::Message expect(unsigned cic, isup::MessageType type);
  void expect_nothing();
  /// Acknowledges the GRS and RSC that wait.
  void acknowledge_resets();

  bool attach(m3ua::ServiceIndicator service, m3ua::PointCode remote, m3ua::MtpUser& user) override;
  void detach(m3ua::ServiceIndicator service, m3ua::PointCode remote) override;
  m3ua::PointCode local_point_code() const override { return m3ua::PointCode(101); }
  bool is_reachable(m3ua::PointCode /*remote*/) const override { return reachable_; }
  bool transfer(m3ua::ServiceIndicator service, m3ua::PointCode remote, std::uint8_t sls,
                ByteView payload) override;

  const isup::Variant* variant = &isup::itu();
  std::deque<Received> received;
  /// Lets the rest of the test's world react.
  std::function<void()> after_sending = [] {};
  /// Sees the octets of each message that reaches the exchange; it may be empty.
  std::function<void(isup::MessageType, ByteView)> tap;

 private:
  m3ua::MtpUser* user_ = nullptr;
  bool reachable_ = true;
};

}  // namespace sipigw::test
