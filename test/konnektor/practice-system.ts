/** The other client of the simulated Konnektor. */
import { readVsd } from '../../service/drivers/konnektor/requests.js';
import {
  PRACTICE_SYSTEM,
  SIMULATED_CONTEXT,
  SLOTS,
} from '../../service/drivers/simulator/konnektor/konnektor.js';

/** The practice system reads the eGK in the terminal. Gives `read`, or the code of the fault. */
export async function practiceSystemReads(simulator, workplaceId = SIMULATED_CONTEXT.workplaceId) {
  const handleIn = (slot) => simulator.terminal().slots.get(slot)?.listed?.handle ?? 'none';
  const context = { ...SIMULATED_CONTEXT, clientSystemId: PRACTICE_SYSTEM.clientSystemId, workplaceId };
  const { status, text } = await simulator.answer(
    readVsd(context, handleIn(SLOTS.patient), handleIn(SLOTS.smcb), false).xml,
  );
  return status === 200 ? 'read' : Number(/<Code>(\d+)/.exec(text)[1]);
}
