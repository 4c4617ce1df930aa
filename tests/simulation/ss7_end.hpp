#pragma once

#include <array>
#include <functional>
#include <memory>
#include <utility>

#include "sipigw/m3ua/mtp.hpp"
#include "weather.hpp"

namespace sipigw::simulation {

/// One end of a signalling link. Only messages with different SLS overtake each other, and those on
/// their way go with the link.
class Ss7End final : public m3ua::MtpService {
 public:
  Ss7End(m3ua::PointCode own, Weather& weather) : own_(own), weather_(weather) {}

  void connect(Ss7End& peer) {
    if (!link_) {
      link_ = std::make_shared<Link>(Link{&peer});
      peer.link_ = std::make_shared<Link>(Link{this});
      user_->on_resume();
      peer.user_->on_resume();
    }
  }

  void disconnect() {
    if (const auto link = std::exchange(link_, nullptr)) {
      link->peer->disconnect();
      user_->on_pause();
    }
  }

  bool attach(m3ua::ServiceIndicator /*service*/, m3ua::PointCode /*remote*/,
              m3ua::MtpUser& user) override {
    user_ = &user;
    return true;
  }
  void detach(m3ua::ServiceIndicator /*service*/, m3ua::PointCode /*remote*/) override {}
  m3ua::PointCode local_point_code() const override { return own_; }
  bool is_reachable(m3ua::PointCode /*remote*/) const override { return link_ != nullptr; }

  bool transfer(m3ua::ServiceIndicator /*service*/, m3ua::PointCode /*remote*/, std::uint8_t sls,
                ByteView payload) override {
    if (link_) {
      if (tap) {
        tap(payload);
      }
      weather_.carry(
          [taken = std::weak_ptr(link_), sls, octets = Bytes(payload.begin(), payload.end())] {
            if (const auto link = taken.lock()) {
              link->peer->user_->on_transfer(sls, octets);
            }
          },
          &link_->queues.at(sls % link_->queues.size()));
    }
    return link_ != nullptr;
  }

  /// Sees each message that leaves; it may be empty.
  std::function<void(ByteView)> tap;

 private:
  struct Link {
    Ss7End* peer = nullptr;
    std::array<TimePoint, 16> queues{};
  };

  m3ua::PointCode own_;
  Weather& weather_;
  m3ua::MtpUser* user_ = nullptr;
  std::shared_ptr<Link> link_;
};

}  // namespace sipigw::simulation
