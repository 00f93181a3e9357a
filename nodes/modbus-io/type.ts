export const IO_TYPE = "motion-modbus-io";
