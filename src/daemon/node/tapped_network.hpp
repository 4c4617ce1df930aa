#pragma once

#include <map>

#include "sipigw/config/config.hpp"
#include "tracing.hpp"

namespace sipigw::daemon {

/// An SS7 network whose messages are shown to the traces.
class TappedNetwork final : public m3ua::MtpService {
 public:
  /// It follows changes to `settings`. `builtin` is the same network, or null on another stack.
  TappedNetwork(m3ua::MtpService& network, const m3ua::ApplicationServer* builtin,
                const config::Ss7Network& settings, Tracing& tracing)
      : network_(network), builtin_(builtin), settings_(settings), tracing_(tracing) {}

  bool attach(m3ua::ServiceIndicator service, m3ua::PointCode remote, m3ua::MtpUser& user) override;
  void detach(m3ua::ServiceIndicator service, m3ua::PointCode remote) override;
  m3ua::PointCode local_point_code() const override { return network_.local_point_code(); }
  bool is_reachable(m3ua::PointCode remote) const override { return network_.is_reachable(remote); }
  bool transfer(m3ua::ServiceIndicator service, m3ua::PointCode remote, std::uint8_t sls,
                ByteView payload) override;

 private:
  using Relation = std::pair<m3ua::ServiceIndicator, m3ua::PointCode>;

  class User final : public m3ua::MtpUser {
   public:
    User(TappedNetwork& network, Relation relation, m3ua::MtpUser& user)
        : network_(network), relation_(std::move(relation)), user_(user) {}

    void on_transfer(std::uint8_t sls, ByteView payload) override;
    void on_pause() override { user_.on_pause(); }
    void on_resume() override { user_.on_resume(); }
    void on_status(m3ua::MtpStatus status) override { user_.on_status(status); }

   private:
    TappedNetwork& network_;
    Relation relation_;
    m3ua::MtpUser& user_;
  };

  void show(Relation relation, std::uint8_t sls, ByteView payload, bool is_sent);
  m3ua::AssociationEnds ends_towards(m3ua::PointCode remote, std::uint8_t sls) const;

  m3ua::MtpService& network_;
  const m3ua::ApplicationServer* builtin_;
  const config::Ss7Network& settings_;
  Tracing& tracing_;
  std::map<Relation, User> users_;
};

}  // namespace sipigw::daemon
