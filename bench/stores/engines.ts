import { findClassicLevel } from './peer.js'
import type { Store, StoreOptions } from './store.js'

// Loaded on demand, so that a process holds only the store that it measures.
const DRIVERS = {
  'frugal-level': () => import('./frugal-level.js'),
  'classic-level': () => import('./classic-level.js'),
}

export type Engine = keyof typeof DRIVERS
export const ENGINES = Object.keys(DRIVERS) as Engine[]

export function isInstalled(engine: Engine): boolean {
  return engine === 'frugal-level' || findClassicLevel() !== undefined
}

export async function openEngine(engine: Engine, location: string, options: StoreOptions = {}): Promise<Store> {
  return (await DRIVERS[engine]()).open(location, options)
}
