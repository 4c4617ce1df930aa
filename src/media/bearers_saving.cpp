// A bearer, from one run of its controller to the next.

#include "bearers.hpp"

namespace sipigw::media {

std::optional<SavedBearer> Bearers::save(BearerId id) const {
  const auto found = bearers_.find(id);
  if (found == bearers_.end() || found->second.phase != Phase::active) {
    return std::nullopt;
  }
  const Bearer& bearer = found->second;
  const Setup& setup = bearer.setup;
  SavedBearer saved{static_cast<const Reservation&>(setup),
                    bearer.context->id.value,
                    bearer.context->terminations,
                    setup.local_endpoint,
                    setup.local_text,
                    setup.local_ice,
                    setup.treatment,
                    setup.network_endpoint};
  if (setup.network) {  // create() has added the bearer's number.
    saved.reservation.circuit.resize(setup.circuit.rfind(' '));
  }
  return saved;
}

std::optional<BearerId> Bearers::resume(Owner owner, SavedBearer saved) {
  const h248::ContextId context(saved.context);
  if (saved.terminations.size() != 2 || contexts_.contains(context) ||
      circuits_.contains(to_lower(saved.reservation.circuit))) {
    return std::nullopt;
  }
  ++live_;
  Bearer& bearer = create(std::move(saved.reservation));
  bearer.owner = owner;
  bearer.phase = Phase::active;
  bearer.setup.local_endpoint = saved.local_endpoint;
  bearer.setup.local_text = saved.local_text;
  bearer.setup.local_ice = saved.local_ice;
  bearer.setup.treatment = saved.treatment;
  bearer.setup.network_endpoint = saved.network_endpoint;
  bearer.setup.network_termination = bearer.setup.network ? saved.terminations.front() : "";
  bearer.context = Context{context, std::move(saved.terminations)};
  circuits_[bearer.circuit].holder = contexts_[context] = bearer.id;
  return bearer.id;
}

}  // namespace sipigw::media
