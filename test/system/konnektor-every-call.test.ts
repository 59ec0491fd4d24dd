/** Something happens to the card or the Konnektor at each point of a read, the directory included. */
import { describe, expect, test } from 'vitest';
import { SLOTS } from '../../service/drivers/simulator/konnektor/konnektor.js';
import { CARDS, konnektorForTest, nameOf, practice } from '../konnektor/practice.js';

describe('before and after every call', () => {
  /** Each gives who is in the terminal afterwards. */
  const ACTS = {
    'the card is pulled': ({ simulator }) => void simulator.remove(),
    'the card is swapped': ({ simulator }, [, next]) => (simulator.insert(CARDS[next]), next),
    'the Konnektor restarts': ({ konnektor }, [first]) => (konnektor.restart(), first),
    'the card is swapped during a restart': ({ konnektor, simulator }, [, next]) => (
      simulator.insert(CARDS[next]),
      konnektor.restart(),
      next
    ),
    "a restart gives the handle to another desk's card": ({ simulator }, [first, next]) => {
      const listed = (id) => simulator.terminal(id).slots.get(SLOTS.patient).listed;
      const { handle } = listed('T1');
      simulator.restart();
      for (const id of ['T1', 'T2']) simulator.connect(id);
      simulator.insert(CARDS[next], 'T2');
      listed('T1').handle += '-new';
      listed('T2').handle = handle;
      return first;
    },
  };
  const KINDS = [
    [['Adler', 'Brandt'], { onlineCheck: false }, false],
    [['Adler', 'Brandt'], { onlineCheck: true }, false],
    [['Conrad', 'Dorn'], {}, false],
    [['Adler', 'Dorn'], {}, true],
  ];

  test.each(Object.keys(ACTS))(
    '%s: the answer is the patient in the terminal, or a problem',
    async (name) => {
      const met = new Set();
      for (const [patients, request, readOnInsertion] of KINDS) {
        const konnektor = await konnektorForTest({ plain: true });
        const { simulator } = konnektor;
        simulator.addTerminal('T2', 'Labor', ['Labor']);
        const desk = await practice({ konnektor, settings: { readOnInsertion } });
        for (const hook of ['before', 'after'])
          for (let position = 0, acted = true; acted; position++) {
            // After a failed look, the calls begin with the directory. A new SMC-B has its PIN asked about.
            konnektor.before = () => ({ status: 503 });
            await desk.look();
            konnektor.before = undefined;
            simulator.put({ type: 'SMC-B', pin: 'VERIFIED' }, 'T1', SLOTS.smcb);
            simulator.insert(CARDS[patients[0]]);

            let [present] = patients;
            /** Who was there when the Konnektor last listed its cards, which is as late as anyone can know. */
            let listed;
            let calls = 0;
            acted = false;
            const act = ({ operation }) => {
              if (calls++ !== position) return;
              present = ACTS[name](desk, patients);
              met.add(operation);
              acted = true;
            };
            konnektor.before = hook === 'before' ? act : undefined;
            konnektor.after = (call) => {
              if (call.operation === 'GetCards') listed = present;
              if (hook === 'after') act(call);
            };
            await desk.look();
            const answer = await desk.read(request);
            const where = `${patients} ${hook} call ${position}`;
            if (answer.person) expect(nameOf(answer), where).toBe(listed);
            else expect(answer.reason, where).toMatch(/^(no-card|card-removed|reader-unavailable)$/);
            if (!acted) expect(nameOf(answer), where).toBe(present);

            konnektor.before = konnektor.after = undefined;
            await desk.look();
            if (!present) expect((await desk.read()).person, where).toBeUndefined();
            else {
              await expect.poll(async () => nameOf(await desk.read()), { message: where }).toBe(present);
              const after = answer.person && answer.id;
              if (after)
                expect(nameOf(await desk.read({ after })), where).toBe(
                  present === listed ? 'no-card' : present,
                );
            }
            await desk.pull();
          }
      }
      expect([...met].sort()).toEqual([
        'GetCardTerminals',
        'GetCards',
        'GetPinStatus',
        'ReadKVK',
        'ReadVSD',
        'directory',
        'probe',
      ]);
    },
  );
});
