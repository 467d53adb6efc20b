/* The searches of a bucket that every frame needs, for each width of vector. */
#pragma once

#include "base/vectors.h"
#include "fdb/mac_bucket.h"

#if HAS_VECTORS
#include <immintrin.h> /* slow to compile, so it is kept out of headers that many include */

/* Goes by the low 32 bits of each MAC. */
ALWAYS_INLINE size_t mac_guess_128(const struct mac_bucket *bucket, mac_t mac)
{
	const char *keys = (const char *)bucket + MAC_SHIFT / 8;
	__m128i wanted = _mm_set1_epi32((int)mac);
	__m128 first = _mm_shuffle_ps(_mm_loadu_ps((const float *)keys),
				      _mm_loadu_ps((const float *)(keys + 16)), 0x88);
	__m128 second = _mm_shuffle_ps(_mm_loadu_ps((const float *)(keys + 32)),
				       _mm_loadu_ps((const float *)(keys + 44)), 0x58);
	__m128i hits = _mm_packs_epi32(_mm_cmpeq_epi32(_mm_castps_si128(first), wanted),
				       _mm_cmpeq_epi32(_mm_castps_si128(second), wanted));

	return (unsigned)__builtin_ctz(_mm_movemask_epi8(hits) | 1 << 2 * MAC_LAST_PLACE) / 2;
}

ALWAYS_INLINE bool mac_holds_128(const struct mac_bucket *bucket, uint64_t entry)
{
	const __m128i *words = (const __m128i *)bucket;
	__m128i wanted = _mm_set1_epi64x(entry);

	return _mm_movemask_epi8(
		_mm_cmpeq_epi64(wanted, words[0]) | _mm_cmpeq_epi64(wanted, words[1]) |
		_mm_cmpeq_epi64(wanted, words[2]) | _mm_cmpeq_epi64(wanted, words[3]));
}

/* Also by the low 32 bits. */
FOR_VECTORS_256 static inline size_t mac_guess_256(const struct mac_bucket *bucket, mac_t mac)
{
	const __m256i *halves = (const __m256i *)bucket;
	__m256i keys = _mm256_blend_epi32(_mm256_srli_epi64(halves[0], MAC_SHIFT),
					  _mm256_slli_epi64(halves[1], 32 - MAC_SHIFT), 0xaa);
	__m256i in_order =
		_mm256_permutevar8x32_epi32(keys, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
	__m256i hits = _mm256_cmpeq_epi32(in_order, _mm256_set1_epi32((int)mac));

	return _tzcnt_u32(_mm256_movemask_ps(_mm256_castsi256_ps(hits)) | 1 << MAC_LAST_PLACE);
}

FOR_VECTORS_256 static inline bool mac_holds_256(const struct mac_bucket *bucket, uint64_t entry)
{
	const __m256i *halves = (const __m256i *)bucket;
	__m256i wanted = _mm256_set1_epi64x(entry);

	return _mm256_movemask_epi8(_mm256_cmpeq_epi64(wanted, halves[0]) |
				    _mm256_cmpeq_epi64(wanted, halves[1]));
}

FOR_VECTORS_512 static inline size_t mac_guess_512(const struct mac_bucket *bucket, mac_t mac)
{
	__m512i macs = _mm512_srli_epi64(*(const __m512i *)bucket, MAC_SHIFT);

	return _tzcnt_u32(_mm512_cmpeq_epi64_mask(macs, _mm512_set1_epi64(mac)) |
			  1 << MAC_LAST_PLACE);
}

FOR_VECTORS_512 static inline bool mac_holds_512(const struct mac_bucket *bucket, uint64_t entry)
{
	return _mm512_cmpeq_epi64_mask(*(const __m512i *)bucket, _mm512_set1_epi64(entry));
}
#endif

/* A place in the bucket: if the MAC is there, nearly always its own. */
ALWAYS_INLINE const uint64_t *mac_bucket_guess(const struct mac_bucket *bucket, mac_t mac,
					       enum vectors vectors UNUSED)
{
	size_t place = 0;

#if HAS_VECTORS
	if (vectors != VECTORS_NONE)
		return bucket->entries + (vectors == VECTORS_512   ? mac_guess_512(bucket, mac)
					  : vectors == VECTORS_256 ? mac_guess_256(bucket, mac)
								   : mac_guess_128(bucket, mac));
#endif
	while (place < MAC_LAST_PLACE && mac_entry_mac(FOLLOW(bucket->entries[place])) != mac)
		place++;
	return bucket->entries + place;
}

/* Whether the bucket has exactly this entry, which must name a port. */
ALWAYS_INLINE bool mac_bucket_holds(const struct mac_bucket *bucket, uint64_t entry,
				    enum vectors vectors UNUSED)
{
#if HAS_VECTORS
	if (vectors != VECTORS_NONE)
		return vectors == VECTORS_512   ? mac_holds_512(bucket, entry)
		       : vectors == VECTORS_256 ? mac_holds_256(bucket, entry)
						: mac_holds_128(bucket, entry);
#endif
	for (unsigned place = 0; place < MAC_BUCKET_ENTRIES; place++)
		if (FOLLOW(bucket->entries[place]) == entry)
			return true;
	return false;
}
