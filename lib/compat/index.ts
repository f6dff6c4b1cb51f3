export { farmFingerprint, icebergBucket, kafkaPartition, sparkHash, sparkXxhash64 } from './hashes';
