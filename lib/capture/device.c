// Configures a device's queues, buffers, RSS, MTU and clock. Nothing is ever sent; transmit queues exist only because
// some drivers will not start without them.
#include "capture/device.h"

#include "base/clock.h"
#include "capture/chatter.h"

#include <rte_dev.h>
#include <rte_ethdev.h>
#include <rte_mbuf_dyn.h>

enum {
	PAGE = 4096,
	POOL_CACHE = 256,
	BUFFER_OVERHEAD = 512,
	FRAME_OVERHEAD = RTE_ETHER_HDR_LEN + 3 * RTE_VLAN_HLEN + RTE_ETHER_CRC_LEN,
};

#define CLOCK_MEASURING_TIME (50 * MILLISECOND)

// Beside the ring's buffers: the main thread's and the worker's caches, which swell by half before they are flushed,
// and a burst of the longest chains. Some drivers lose a frame, uncounted, when they find the pool empty.
static uint32_t pool_size(const struct device_plan *plan) {
	uint32_t chain = plan->buffer_size != 0 ? LARGEST_JOINED_FRAME / plan->buffer_size : 1;
	return plan->descriptors + 3 * POOL_CACHE + (1 + chain) * BURST_FRAMES;
}

uint64_t device_queue_memory(const struct device_plan *plan) {
	// On small pages a buffer never straddles two, so it can take up to twice its size.
	return (uint64_t)pool_size(plan) * (MAX(2 * plan->buffer_size, PAGE) + BUFFER_OVERHEAD) + (1 << 20);
}

static bool find_by_name(const char *arguments, uint16_t *device) {
	size_t length = strcspn(arguments, ",");
	RTE_ETH_FOREACH_DEV(*device) {
		struct rte_eth_dev_info info;
		if (rte_eth_dev_info_get(*device, &info) != 0 || info.device == NULL)
			continue;
		const char *name = rte_dev_name(info.device);
		if (strlen(name) == length && memcmp(name, arguments, length) == 0)
			return true;
	}
	return false;
}

bool device_find(const char *arguments, uint16_t *device, struct error *error) {
	if (find_by_name(arguments, device))
		return true;
	chatter_forget();
	int result = rte_dev_probe(arguments);
	return find_by_name(arguments, device) || fail(error, "%s", chatter_cause(result != 0 ? result : ENODEV));
}

// AF_XDP registers a pool as one run of equal chunks, none of which may straddle a page.
static struct rte_mempool *create_page_pool(const char *name, uint32_t count, int socket) {
	unsigned element = PAGE - RTE_ALIGN_CEIL(sizeof(struct rte_mempool_objhdr), RTE_MEMPOOL_ALIGN);
	struct rte_pktmbuf_pool_private layout = {.mbuf_data_room_size = element - sizeof(struct rte_mbuf)};
	return rte_mempool_create(name, count, element, POOL_CACHE, sizeof(layout), rte_pktmbuf_pool_init, &layout,
				  rte_pktmbuf_init, NULL, socket, RTE_MEMPOOL_F_NO_SPREAD);
}

static struct rte_mempool *create_pool(const struct device_plan *plan, int socket) {
	static unsigned pools;
	char name[RTE_MEMPOOL_NAMESIZE];
	snprintf(name, sizeof(name), "frames%u", pools++);
	if (plan->buffer_size == 0)
		return create_page_pool(name, pool_size(plan), socket);
	return rte_pktmbuf_pool_create(name, pool_size(plan), POOL_CACHE, 0, plan->buffer_size + RTE_PKTMBUF_HEADROOM,
				       socket);
}

static void choose_queues(const struct rte_eth_dev_info *info, struct device_plan *plan, struct rte_eth_conf *conf) {
	if (plan->queues > info->max_rx_queues) {
		log_warning("%s has only %u receive queues", plan->name, info->max_rx_queues);
		plan->queues = info->max_rx_queues;
	}
	// By address alone, so that the fragments of a packet stay together.
	uint64_t hashes = RTE_ETH_RSS_IP & info->flow_type_rss_offloads;
	if (plan->queues > 1 && hashes != 0) {
		conf->rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
		conf->rx_adv_conf.rss_conf.rss_hf = hashes;
	}
}

static void choose_mtu(const struct rte_eth_dev_info *info, struct device_plan *plan, struct rte_eth_conf *conf) {
	uint32_t most = MIN(info->max_mtu, MAX(info->max_rx_pktlen, RTE_ETHER_MTU + FRAME_OVERHEAD) - FRAME_OVERHEAD);
	if (plan->mtu > most)
		log_warning("%s takes frames only up to an MTU of %u", plan->name, most);
	conf->rxmode.mtu = MIN(plan->mtu, most);
	if (plan->mtu == 0 || conf->rxmode.mtu + FRAME_OVERHEAD <= plan->buffer_size)
		return;
	if (info->rx_offload_capa & RTE_ETH_RX_OFFLOAD_SCATTER)
		conf->rxmode.offloads |= RTE_ETH_RX_OFFLOAD_SCATTER;
	else
		plan->buffer_size = RTE_ALIGN_CEIL(conf->rxmode.mtu + FRAME_OVERHEAD, 1024);
}

static int configure(uint16_t device, struct device_plan *plan, uint16_t *transmit_queues) {
	struct rte_eth_dev_info info;
	struct rte_eth_conf conf = {0};
	int result = rte_eth_dev_info_get(device, &info);
	if (result != 0 || info.max_rx_queues == 0)
		return result != 0 ? result : -ENOTSUP;
	choose_queues(&info, plan, &conf);
	choose_mtu(&info, plan, &conf);
	plan->hardware_timestamps &= (info.rx_offload_capa & RTE_ETH_RX_OFFLOAD_TIMESTAMP) != 0;
	if (plan->hardware_timestamps)
		conf.rxmode.offloads |= RTE_ETH_RX_OFFLOAD_TIMESTAMP;
	*transmit_queues = MIN(plan->queues, info.max_tx_queues);
	result = rte_eth_dev_configure(device, plan->queues, *transmit_queues, &conf);
	if (result == 0 ||
	    (conf.rxmode.offloads == 0 && conf.rxmode.mtu == 0 && conf.rxmode.mq_mode == RTE_ETH_MQ_RX_NONE))
		return result;
	log_warning("%s refused its settings (%s); going on without RSS, jumbo frames or hardware timestamps",
		    plan->name, chatter_cause(result));
	chatter_forget();
	plan->hardware_timestamps = false;
	return rte_eth_dev_configure(device, plan->queues, *transmit_queues, &(struct rte_eth_conf){0});
}

// Buffers and descriptors go on the card's own NUMA node, if that has the memory.
static int set_up_queue(uint16_t device, uint16_t number, const struct device_plan *plan, struct buffer *queues) {
	int socket = rte_eal_has_hugepages() ? rte_eth_dev_socket_id(device) : SOCKET_ID_ANY;
	struct rte_mempool *pool = create_pool(plan, socket);
	if (pool == NULL && socket != SOCKET_ID_ANY) {
		log_warning("%s: NUMA node %d has too few huge pages; using slower memory of another", plan->name,
			    socket);
		pool = create_pool(plan, socket = SOCKET_ID_ANY);
	}
	if (pool == NULL)
		return -ENOMEM;
	struct queue *queue = queue_create(device, number, pool);
	buffer_append(queues, &queue, sizeof(queue));
	return rte_eth_rx_queue_setup(device, number, plan->descriptors, (unsigned)socket, NULL, pool);
}

static int set_up(uint16_t device, struct device_plan *plan, struct buffer *queues) {
	uint16_t transmit_queues = 0, receive = (uint16_t)plan->descriptors;
	int result = configure(device, plan, &transmit_queues);
	if (result == 0)
		result = rte_eth_dev_adjust_nb_rx_tx_desc(device, &receive, NULL);
	if (result == 0 && plan->insists_on_ring && receive < plan->descriptors)
		log_warning("%s holds only %u frames in a queue", plan->name, receive);
	plan->descriptors = receive;
	for (uint16_t number = 0; result == 0 && number < plan->queues; number++)
		result = set_up_queue(device, number, plan, queues);
	for (uint16_t number = 0; result == 0 && number < transmit_queues; number++)
		result = rte_eth_tx_queue_setup(device, number, 0, (unsigned)SOCKET_ID_ANY, NULL);
	return result;
}

static bool measure_clock(uint16_t device, struct device_clock *clock) {
	uint64_t first_ticks, first_time = clock_monotonic();
	if (rte_eth_read_clock(device, &first_ticks) != 0)
		return false;
	clock_sleep(CLOCK_MEASURING_TIME);
	uint64_t elapsed = clock_monotonic() - first_time;
	if (rte_eth_read_clock(device, &clock->ticks) != 0 || clock->ticks <= first_ticks)
		return false;
	clock->time = clock_now();
	clock->tick = (double)elapsed / (double)(clock->ticks - first_ticks);
	return rte_mbuf_dyn_rx_timestamp_register(&clock->offset, &clock->flag) == 0;
}

bool device_start(uint16_t device, const struct device_plan *wanted, struct buffer *queues, struct error *error) {
	struct device_plan plan = *wanted;
	size_t first = queues->length / sizeof(struct queue *);
	chatter_forget();
	int result = set_up(device, &plan, queues);
	int promiscuous = result == 0 && plan.promiscuous ? rte_eth_promiscuous_enable(device) : 0;
	if (promiscuous != 0 && promiscuous != -ENOTSUP)
		log_warning("%s cannot be made promiscuous; frames for other hosts may be missed", plan.name);
	if (result == 0)
		result = rte_eth_dev_start(device);
	if (result != 0)
		return fail(error, "%s", chatter_cause(result));

	struct device_clock clock = {0};
	if (plan.hardware_timestamps && !measure_clock(device, &clock))
		log_warning("%s has timestamps, but its clock cannot be read; frames get the time of the poll",
			    plan.name);
	for (size_t i = 0; i < plan.queues; i++)
		((struct queue **)queues->data)[first + i]->clock = clock;
	return true;
}

void device_close(uint16_t device) {
	struct rte_eth_dev_info info;
	if (rte_eth_dev_info_get(device, &info) != 0)
		return;
	rte_eth_dev_stop(device);
	rte_eth_dev_close(device);
	rte_dev_remove(info.device);
}
