#pragma once

#include "sipigw/isup/ansi.hpp"
#include "sipigw/isup/bearer.hpp"
#include "sipigw/isup/cause.hpp"
#include "sipigw/isup/compatibility.hpp"
#include "sipigw/isup/geodetic.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/isup/network.hpp"
#include "sipigw/isup/numbers.hpp"
#include "sipigw/isup/services.hpp"
#include "sipigw/isup/supervision.hpp"

namespace sipigw::isup {

template <TypedParameter... Types>
struct ParameterList {};

/// Every typed parameter of Q.763.
using ItuParameters = ParameterList<
    AccessDeliveryInformation, AccessTransport, ApplicationTransport, AutomaticCongestionLevel,
    BackwardCallIndicators, BackwardGvns, CallDiversionInformation,
    CallDiversionTreatmentIndicators, CallHistoryInformation, CallOfferingTreatmentIndicators,
    CallReference, CallTransferNumber, CallTransferReference, CalledDirectoryNumber, CalledInNumber,
    CalledPartyNumber, CallingGeodeticLocation, CallingPartyNumber, CallingPartysCategory,
    CauseIndicators, CcnrPossibleIndicator, Ccss, ChargedPartyIdentification, CircuitAssignmentMap,
    CircuitGroupSupervisionMessageType, CircuitStateIndicator, ClosedUserGroupInterlockCode,
    CollectCallRequest, ConferenceTreatmentIndicators, ConnectedNumber, ConnectionRequest,
    ContinuityIndicators, CorrelationId, DisplayInformation, EchoControlInformation,
    EventInformation, FacilityIndicator, ForwardCallIndicators, ForwardGvns, GenericDigits,
    GenericNotificationIndicator, GenericNumber, HopCounter, HtrInformation, InformationIndicators,
    InformationRequestIndicators, LocationNumber, LoopPreventionIndicators, McidRequestIndicators,
    McidResponseIndicators, MessageCompatibilityInformation, MlppPrecedence,
    NatureOfConnectionIndicators, NetworkManagementControls, NetworkRoutingNumber,
    NetworkSpecificFacility, NumberPortabilityForwardInformation, OptionalBackwardCallIndicators,
    OptionalForwardCallIndicators, OriginalCalledInNumber, OriginalCalledNumber,
    OriginationIscPointCode, ParameterCompatibilityInformation, PivotCapability, PivotCounter,
    PivotRoutingBackwardInformation, PivotRoutingForwardInformation, PivotRoutingIndicators,
    PivotStatus, PropagationDelayCounter, QueryOnReleaseCapability, RangeAndStatus,
    RedirectBackwardInformation, RedirectCapability, RedirectCounter, RedirectForwardInformation,
    RedirectStatus, RedirectingNumber, RedirectionInformation, RedirectionNumber,
    RedirectionNumberRestriction, RemoteOperations, ScfId, ServiceActivation, SignallingPointCode,
    SubsequentNumber, SuspendResumeIndicators, TransitNetworkSelection,
    TransmissionMediumRequirement, TransmissionMediumRequirementPrime, TransmissionMediumUsed,
    UidActionIndicators, UidCapabilityIndicators, UserServiceInformation,
    UserServiceInformationPrime, UserTeleserviceInformation, UserToUserIndicators,
    UserToUserInformation>;

/// Those that T1.113 adds or replaces.
using AnsiParameters =
    ParameterList<BusinessGroup, CarrierIdentification, CarrierSelectionInformation, ChargeNumber,
                  CircuitGroupCharacteristics, CircuitIdentificationName, CircuitValidationResponse,
                  CommonLanguageLocationIdentifier, EgressService, GenericAddress, GenericName,
                  JurisdictionInformation, NetworkTransport, NotificationIndicator,
                  OperatorServicesInformation, OriginatingLineInformation, OutgoingTrunkGroupNumber,
                  ServiceCode, SpecialProcessingRequest, TransactionRequest>;

}  // namespace sipigw::isup
