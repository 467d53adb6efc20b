#include "mgmt/cli/configuration/unsaid.h"

#include <stdlib.h>

#include "config/load.h"
#include "fdb/discovery.h"
#include "mgmt/snmp/engine/syntax.h"
#include "oam/bfd.h"

enum { RECORDS_A_STEP = 16 };

/* The columns that settings stand for. Any other is noted, so a new one cannot be lost. */
// clang-format off
static const enum mib_id said[] = {
	ifAdminStatus, ifStackStatus, pewterIfMtu, pewterIfMpls, pewterIfFloodLimit,
	pewterVlanParent, pewterVlanId, pewterVlanTagType, pewterVlanName, pewterVlanRowStatus,
	pewterAddressPrefixLength, pewterAddressVrf, pewterAddressRowStatus,
	pewterRouteType, pewterRouteIfIndex, pewterRouteXcIndex, pewterRouteTunnelPointer,
	pewterRouteMetric, pewterRouteRowStatus,

	mplsInSegmentInterface, mplsInSegmentLabel, mplsInSegmentNPop, mplsInSegmentAddrFamily,
	mplsInSegmentRowStatus, mplsOutSegmentInterface, mplsOutSegmentPushTopLabel,
	mplsOutSegmentTopLabel, mplsOutSegmentNextHopAddrType, mplsOutSegmentNextHopAddr,
	mplsOutSegmentRowStatus, mplsXCLabelStackIndex, mplsXCAdminStatus, mplsXCRowStatus,
	mplsLabelStackLabel, mplsLabelStackRowStatus, mplsXCExtOppositeDirXCPtr,

	mplsIdGlobalId, mplsIdNodeId, mplsIdCc, mplsIdIcc, mplsTunnelExtNodeConfigGlobalId,
	mplsTunnelExtNodeConfigCcId, mplsTunnelExtNodeConfigIccId, mplsTunnelExtNodeConfigNodeId,
	mplsTunnelExtNodeConfigIccValid, mplsTunnelExtNodeConfigRowStatus,
	mplsTunnelResourceMaxRate, mplsTunnelResourceMeanRate, mplsTunnelResourceMaxBurstSize,
	mplsTunnelResourceMeanBurstSize, mplsTunnelResourceRowStatus,
	mplsTunnelName, mplsTunnelDescr, mplsTunnelIsIf, mplsTunnelRole, mplsTunnelXCPointer,
	mplsTunnelResourcePointer, mplsTunnelInstancePriority, mplsTunnelAdminStatus,
	mplsTunnelRowStatus, mplsTunnelExtOppositeDirPtr, mplsTunnelExtOppositeDirTnlValid,
	mplsTunnelExtDestTnlIndex, mplsTunnelExtDestTnlLspIndex, mplsTunnelExtDestTnlValid,
	mplsTunnelExtIngressLSRLocalIdValid, mplsTunnelExtEgressLSRLocalIdValid,

	vplsConfigName, vplsConfigDescr, vplsConfigAdminStatus, vplsConfigMacLearning,
	vplsConfigDiscardUnknownDest, vplsConfigMacAging, vplsConfigFwdFullHighWatermark,
	vplsConfigFwdFullLowWatermark, vplsConfigMtu, vplsConfigVpnId, vplsConfigSignalingType,
	vplsConfigRowStatus, vplsPwBindConfigType, vplsPwBindType, vplsPwBindRowStatus,
	vplsLdpPwBindMacAddressLimit, vplsBgpADConfigRouteDistinguisher, vplsBgpADConfigRowStatus,
	vplsBgpADConfigVplsId, vplsBgpADConfigPrefix, vplsBgpConfigVERangeSize,
	vplsBgpRteTargetRTType, vplsBgpRteTargetRT, vplsBgpRteTargetRowStatus,
	pewterVplsMacCapacity, pewterVplsMacAgingTime, pewterVplsDropOverLimit,
	pewterVplsForwardStp, pewterVplsForwardLacp, pewterVplsForwardLldp, pewterVplsPwMacLimit,

	pwType, pwPsnType, pwPeerAddrType, pwPeerAddr, pwID, pwCwPreference, pwLocalIfMtu,
	pwOutboundLabel, pwInboundLabel, pwName, pwDescr, pwAdminStatus, pwRowStatus,
	pewterPwFlowLabel, pwEnetPwVlan, pwEnetVlanMode, pwEnetPortVlan, pwEnetPortIfIndex,
	pwEnetRowStatus, pwMplsMplsType, pwMplsExpBitsMode, pwMplsExpBits, pwMplsTtl,
	pwMplsOutboundLsrXcIndex, pwMplsOutboundTunnelIndex, pwMplsOutboundTunnelLclLSR,
	pwMplsOutboundTunnelPeerLSR, pwMplsOutboundIfIndex,

	mplsL3VpnVrfVpnId, mplsL3VpnVrfDescription, mplsL3VpnVrfRD, mplsL3VpnVrfConfMidRteThresh,
	mplsL3VpnVrfConfHighRteThresh, mplsL3VpnVrfConfMaxRoutes, mplsL3VpnVrfConfAdminStatus,
	mplsL3VpnVrfConfRowStatus, mplsL3VpnIfConfRowStatus, mplsL3VpnVrfRT,
	mplsL3VpnVrfRTRowStatus, mplsL3VpnVrfRteInetCidrIfIndex, mplsL3VpnVrfRteInetCidrType,
	mplsL3VpnVrfRteInetCidrMetric1, mplsL3VpnVrfRteXCPointer, mplsL3VpnVrfRteInetCidrStatus,
	pewterVrfLabel, pewterVrfTtlMode, pewterVrfTrafficClass,

	bfdSessInterface, bfdSessSrcAddrType, bfdSessSrcAddr, bfdSessDstAddrType, bfdSessDstAddr,
	bfdSessDesiredMinTxInterval, bfdSessReqMinRxInterval, bfdSessDetectMult, bfdSessRowStatus,

	mplsOamIdMegName, mplsOamIdMegOperatorType, mplsOamIdMegIdCc, mplsOamIdMegIdIcc,
	mplsOamIdMegIdUmc, mplsOamIdMegServicePointerType, mplsOamIdMegMpLocation,
	mplsOamIdMegPathFlow, mplsOamIdMegRowStatus, pewterMegVccv, mplsOamIdMeName,
	mplsOamIdMeMpIfIndex, mplsOamIdMeSourceMepIndex, mplsOamIdMeSinkMepIndex, mplsOamIdMeMpType,
	mplsOamIdMeMepDirection, mplsOamIdMeServicePointer, mplsOamIdMeRowStatus,
	pewterMePeerGlobalId, pewterMePeerNodeId, pewterMePeerNumber,

	mplsLpsConfigDomainName, mplsLpsConfigRevertive, mplsLpsConfigWaitToRestore,
	mplsLpsConfigHoldOff, mplsLpsConfigContinualTxInterval, mplsLpsConfigRapidTxInterval,
	mplsLpsConfigRowStatus, mplsLpsMeConfigDomain, mplsLpsMeConfigPath,
};
// clang-format on

static bool is_listed(enum mib_id column)
{
	for (size_t i = 0; i < ARRAY_SIZE(said); i++)
		if (said[i] == column)
			return true;
	return false;
}

/* A file has one VE ID for each VPLS. */
static bool is_main_edge(struct span index)
{
	const struct bridge *bridge = bridge_find(BRIDGE_VPLS, index.arcs[0]);
	const struct edge *edge = bridge ? edge_main(bridge) : NULL;

	return edge && edge->id == index.arcs[1];
}

static bool is_said(const struct record_key *key, enum mib_id column, int64_t number)
{
	const struct iface *iface;

	if (column == key->subject->storage)
		return true;
	if (column == key->subject->status && number != ROW_ACTIVE)
		return false;
	if (key->kind == RECORD_SETTING && key->subject->id == mplsInSegmentEntry)
		return false; /* `labels` has little to say of one */
	switch (column) {
	case ifAlias:
		return (iface = iface_find(key->index.arcs[0])) && iface_is_ethernet(iface);
	case bfdSessAdminStatus:
		return number == BFD_ENABLED ||
		       (number == BFD_DISABLED && key->index.arcs[0] < BFD_OWN_INDEXES);
	case vplsBgpVEPreference:
	case vplsBgpVERowStatus:
		return is_main_edge(key->index);
	case pwOwner:
		return number == pwOwner_manual;
	case mplsL3VpnIllLblRcvThrsh:
		return file_in_force()->snmp.settings.enabled;
	default:
		return is_listed(column);
	}
}

static bool is_usual(const struct record_cells *cells, enum mib_id column)
{
	const struct mib_value *hidden = cells_get(&cells->file, column);
	struct mib_value usual;

	return (hidden || syntax_default(column, &usual)) &&
	       syntax_equal(column, cells_get(&cells->own, column), hidden ?: &usual);
}

static void keep_unsaid(const struct record *record, struct record_cells *cells)
{
	for_each_column(column, record->key.subject) {
		const struct mib_value *value = cells_get(&cells->own, column);

		if (value &&
		    (is_said(&record->key, column, value->number) || is_usual(cells, column)))
			cells_remove(&cells->own, column);
	}
}

static void note(struct unsaid *place, struct printer *out, const struct record *record)
{
	struct record_state state = record->state;
	struct record_cells cells;
	struct bytes words = {0};

	record_read(record, record->key.subject, &cells);
	if (!state.aside && !state.draft)
		keep_unsaid(record, &cells);
	if (!cells.own.present)
		return;
	if (!place->has_printed)
		print_gap(out);
	place->has_printed = true;

	FILE *stream = open_memstream(&words.at, &words.size);

	if (stream)
		cells_print(stream, &cells.own, "");
	if (stream && fclose(stream) == 0)
		print_note(out, "%s: %s%s",
			   state.aside   ? "Set over SNMP, but set aside"
			   : state.draft ? "Set over SNMP, but not in service"
					 : "Set over SNMP, and no setting says it",
			   record_key_text(&record->key), words.at);
	else
		out->is_spoilt = true;
	free(words.at);
}

bool unsaid_step(struct unsaid *place, struct printer *out)
{
	const struct record last = {.key = {place->subject, place->kind, span_of(&place->index)}};
	const struct record *record =
		place->subject ? index_from(&records, &last) : index_first(&records);

	if (record && place->subject && records.order(record, &last) == 0)
		record = index_next(&records, record);
	for (unsigned i = 0; record && i < RECORDS_A_STEP; i++) {
		note(place, out, record);
		place->subject = record->key.subject;
		place->kind = record->key.kind;
		oid_set(&place->index, record->key.index);
		record = index_next(&records, record);
	}
	return record;
}
