#pragma once

#include "core.hpp"

namespace sipigw::call {

/// What a call does once its bearer has been reserved or changed, or a change has been refused.
class BearerProgress {
 public:
  BearerProgress(Core& core, Call& call) : core_(core), call_(call) {}

  void on_reserved(const media::LocalMedia& local);
  void on_configured();
  void on_refused(const media::Failure& failure);

 private:
  Core& core_;
  Call& call_;
};

}  // namespace sipigw::call
